"""Every kind of dock, declared as data: when it applies, how it is made and where it goes."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from neurotic_like import plugins
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import distinct
from neurotic_like.dataset.plugin_hooks import call_plugin
from neurotic_like.gui.dock_rules import RULES, Rule
from neurotic_like.gui.docks.agreement import AgreementView
from neurotic_like.gui.docks.encoder import EncoderDock
from neurotic_like.gui.docks.epochs import EpochDock
from neurotic_like.gui.docks.filters import FilterDock
from neurotic_like.gui.docks.plugin_docks import as_dock, made_by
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

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DockSpec:
    """One kind of dock."""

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


def _of_plugin(dock: plugins.Dock | plugins.ResultDock) -> DockSpec:
    """A dock whose title is in use gets a number. A fault in its plug-in spoils it alone."""
    title = distinct([*(spec.title for spec in DOCKS), dock.title])[-1]
    if isinstance(dock, plugins.ResultDock):
        dock = as_dock(dock, title)

    def ask(question: Callable[[Any], object], dataset: Any) -> bool:
        try:
            return dataset.is_live and bool(call_plugin(f'"{title}"', question, dataset))
        except InputError as error:
            _log.warning("%s", error)
            return False

    rule = Rule(partial(ask, dock.is_available), partial(ask, dock.is_wanted))
    return DockSpec(dock.key, title, dock.place, partial(made_by, dock.make), rule, True)


for _plugin in plugins.installed():
    for _dock in _plugin.docks:
        DOCKS.append(_of_plugin(_dock))
