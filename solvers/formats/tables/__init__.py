"""A user's own instance: a folder of CSV tables. The columns are listed in docs/formats.md."""
