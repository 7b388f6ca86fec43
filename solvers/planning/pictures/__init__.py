"""One plan to look at: as a still picture, or as a page with a map."""
