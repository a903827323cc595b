"""The docks and dialogs of the laminar workbench."""
