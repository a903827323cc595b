"""A dataset, or a span of it, in one folder or zip file that opens anywhere."""
