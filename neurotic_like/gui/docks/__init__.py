"""The docks of the dataset window."""
