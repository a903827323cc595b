"""The dialog of the photometry workbench."""
