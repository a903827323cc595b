"""The commands and dialogs for annotations."""
