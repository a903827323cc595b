"""The dock and dialogs of the evoked-response workbench."""
