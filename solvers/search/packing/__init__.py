"""Searches for the narrowest band of cells with large demands. They work on the cells themselves."""
