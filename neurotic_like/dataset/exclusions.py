"""The spans that analyses leave out, as they fall on a channel after its filters."""

import numpy as np

from neurotic_like.annotations.model import INTERPOLATE
from neurotic_like.core.intervals import Spans, touching, united
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.state import DatasetState
from neurotic_like.signals.reference import recorded_names


def excluded_times(dataset: DatasetState, names: list[str]) -> Spans:
    """On any of these channels, in order and apart."""
    channels = dataset.recording.channels
    sources = (
        n for name in names if name in channels for n in recorded_names(channels[name].pieces[0])
    )
    wanted = {"", *names, *sources}
    parts = [spans for name, spans in dataset.exclusions.by_channel.items() if name in wanted]
    return united(np.vstack([np.empty((0, 2)), *parts]))


def unsearched_samples(dataset: DatasetState, signal: Signal) -> Spans:
    """With those that are interpolated over: a straight line is no baseline."""
    names = {"", signal.name, *recorded_names(signal)}
    changed = dataset.cleaning.changed.between(signal.t_start, signal.t_stop)
    drawn = [row[:2] for row in changed if row.label == INTERPOLATE and row.channel in names]
    times = [excluded_times(dataset, [signal.name]), np.reshape(drawn, (-1, 2))]
    return samples_in(signal, united(np.vstack(times)))


def samples_in(signal: Signal, times: Spans) -> Spans:
    """Of spans in order and apart. An instant gives its nearest sample; an end does not belong."""
    at = (touching(times, signal.t_start, signal.t_stop) - signal.t_start) * signal.rate
    slack = 0.6e-6 * signal.rate  # stored times are rounded to a microsecond
    spans = np.ceil(at - slack).astype(np.int64) - [0, 1]
    is_empty = spans[:, 1] < spans[:, 0]
    spans[is_empty] = np.rint(at[is_empty, :1])
    spans = spans[(spans[:, 1] >= 0) & (spans[:, 0] < signal.length)]
    return united(spans.clip(0, signal.length - 1), 1)
