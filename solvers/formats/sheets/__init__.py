"""Sheets as people keep them, whatever they describe: CSV files and workbooks, headers, numbers, ids and matrices."""
