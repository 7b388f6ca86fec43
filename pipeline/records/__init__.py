"""Parquet: the store of runs, each grid's manifest, merging, and where a result came from."""
