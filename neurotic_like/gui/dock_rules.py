"""Decides, without Qt, when each kind of dock has something to show."""

from collections.abc import Callable
from typing import NamedTuple

from neurotic_like.dataset.state import DatasetState


class Rule(NamedTuple):
    """Two tests of a dataset: whether a dock can be opened, and whether it opens unasked."""

    is_available: Callable[[DatasetState], object]
    is_wanted: Callable[[DatasetState], bool] = lambda _: True  # open at first


def _has_read_only(dataset: DatasetState) -> bool:
    return bool(dataset.file_rows or dataset.table_rows or dataset.proposals)


def _has_marks(dataset: DatasetState) -> bool:
    return _has_read_only(dataset) or bool(dataset.store and dataset.store.rows)


# The first ten keys are those of neurotic's EphyviewerConfigurator.
RULES = {
    "traces": Rule(lambda d: d.traces),
    "traces_rauc": Rule(lambda d: d.rauc and d.traces),
    "freqs": Rule(lambda d: d.traces, lambda _: False),
    "spike_trains": Rule(lambda d: d.activity.trains),
    "traces_rates": Rule(lambda d: d.activity.rates),
    "epoch_encoder": Rule(lambda d: d.store),
    "epochs": Rule(lambda d: _has_read_only(d) or d.traces or d.activity.trains, _has_read_only),
    "video": Rule(lambda d: d.cameras),
    "event_list": Rule(lambda _: True, _has_marks),
    "data_frame": Rule(lambda _: True, lambda _: False),
    "sync": Rule(lambda d: d.cameras and d.signal_span, lambda _: False),
    "filters": Rule(lambda d: d.traces and d.is_live, lambda _: False),
    "units": Rule(lambda d: d.traces and d.is_live, lambda _: False),
    "notes": Rule(lambda d: d.entry.home, lambda d: bool(d.settings.recording_notes)),
    "agreement": Rule(lambda _: True, lambda _: False),
    "log": Rule(lambda _: True, lambda _: False),
}
