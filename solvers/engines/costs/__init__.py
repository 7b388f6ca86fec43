"""The one cost network into which links and cells are lowered, and its running costs."""
