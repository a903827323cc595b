"""The dock and dialogs of the artifact workbench."""
