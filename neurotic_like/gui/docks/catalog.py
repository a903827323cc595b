"""Every kind of dock, declared as data: when it applies, how it is made and where it goes."""

from collections.abc import Callable
from dataclasses import dataclass

from neurotic_like import plugins
from neurotic_like.gui.dock_rules import RULES, Rule
from neurotic_like.gui.docks.agreement import AgreementView
from neurotic_like.gui.docks.encoder import EncoderDock
from neurotic_like.gui.docks.epochs import EpochDock
from neurotic_like.gui.docks.filters import FilterDock
from neurotic_like.gui.docks.raster import RasterView
from neurotic_like.gui.docks.signals import SignalView
from neurotic_like.gui.docks.spectrogram import SpectrogramDock
from neurotic_like.gui.docks.sync import SyncDock
from neurotic_like.gui.docks.tables import AnnotationTable, EventList
from neurotic_like.gui.docks.texts import LogView, NotesView
from neurotic_like.gui.docks.traces import RateView, RaucView
from neurotic_like.gui.docks.units import UnitDock
from neurotic_like.gui.docks.video import VideoView
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document

# Docks in one place are tabs of each other. Places are listed from the top down.
LEFT_PLACES = ("signals", "spikes", "epochs")
RIGHT_PLACES = ("video", "lists")


@dataclass(frozen=True)
class DockSpec:
    key: str
    title: str
    place: str
    make: Callable[[str, Document], View]
    rule: Rule
    is_leading: bool = False  # if it is open at first, it is in front


DOCKS = [
    DockSpec(key, title, place, make, RULES[key])
    for key, title, place, make in [
        ("traces", "Signals", "signals", SignalView),
        ("traces_rauc", "Integrated signals (RAUC)", "signals", RaucView),
        ("freqs", "Spectrogram", "signals", SpectrogramDock),
        ("spike_trains", "Spike trains", "spikes", RasterView),
        ("traces_rates", "Firing rates", "spikes", RateView),
        ("epoch_encoder", "Epoch encoder", "epochs", EncoderDock),
        ("epochs", "Epochs", "epochs", EpochDock),
        ("sync", "Synchronize", "epochs", SyncDock),
        ("video", "Video", "video", VideoView),
        ("event_list", "Events", "lists", EventList),
        ("data_frame", "Table", "lists", AnnotationTable),
        ("filters", "Filters", "lists", FilterDock),
        ("units", "Spike detection", "lists", UnitDock),
        ("notes", "Notes", "lists", NotesView),
        ("agreement", "Agreement", "lists", AgreementView),
        ("log", "Log", "lists", LogView),
    ]
]


def _of_plugin(dock: plugins.Dock) -> DockSpec:
    rule = Rule(lambda d: d.is_live and dock.is_available(d), lambda d: bool(dock.is_wanted(d)))
    return DockSpec(
        dock.key,
        dock.title,
        dock.place,
        lambda *given: plugins.resolved(dock.make)(*given),
        rule,
        True,
    )


DOCKS += [_of_plugin(dock) for plugin in plugins.installed() for dock in plugin.docks]
