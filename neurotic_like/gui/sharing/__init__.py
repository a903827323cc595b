"""The commands and dialogs that download, describe, export and pack a dataset."""
