"""Getting a dataset, describing it, and sending it or its results on."""
