"""`process` over many datasets."""
