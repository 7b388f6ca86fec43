"""What the searches on a cost network share: pricing, whole cells, mending, regions, and mixing two plans."""
