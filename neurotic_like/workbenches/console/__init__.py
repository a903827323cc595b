"""A Python console in the window, with the dataset as `open_dataset` gives it."""

from neurotic_like.plugins import Dock, Plugin

PLUGIN = Plugin(docks=[Dock("console", "Python console", "lists", f"{__name__}.gui:ConsoleDock")])
