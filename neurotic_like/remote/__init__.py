"""Downloads the files that a descriptor names."""
