"""Downloads of the files that a descriptor names."""
