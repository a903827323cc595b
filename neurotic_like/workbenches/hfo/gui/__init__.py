"""The docks, dialogs and commands of the HFO workbench."""
