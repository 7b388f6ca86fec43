"""The public benchmark collections: their terms, where their files are, and downloading them."""
