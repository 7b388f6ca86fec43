"""One module a paper, with its claims and tables; `published` holds their figures."""
