"""`auto` for radio links: guided search, populations on dense tables, and the searches for less spectrum."""
