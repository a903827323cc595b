"""The spans that analyses leave out, as they fall on a channel after its filters."""

from collections.abc import Iterable

import numpy as np

from neurotic_like.annotations.model import INTERPOLATE, Annotation, AnnotationSet
from neurotic_like.core.intervals import Spans, touching, united
from neurotic_like.core.signal import Signal
from neurotic_like.dataset.preprocessing import cleaning
from neurotic_like.pipeline import Context, Results, step
from neurotic_like.signals.reference import recorded_names


@step()
def changed_spans(context: Context) -> AnnotationSet:
    """The spans whose samples cleaning has made up."""
    return AnnotationSet(context.get(cleaning).changed)


def cleaned_rows(results: Results) -> list[Annotation]:
    return sorted([*results.get(cleaning).changed, *results.get(cleaning).excluded])


@step()
def excluded_spans(context: Context) -> dict[str, Spans]:
    spans: dict[str, list[tuple[float, float]]] = {}
    for row in context.get(cleaning).excluded:
        spans.setdefault(row.channel, []).append(row[:2])
    return {name: np.array(own) for name, own in spans.items()}


def excluded_times(results: Results, names: Iterable[str]) -> Spans:
    """The excluded spans on any of these channels, in order and apart."""
    if not (by_channel := results.get(excluded_spans)):
        return np.empty((0, 2))
    channels, wanted = results.get(cleaning).recording.channels, {"", *names}
    wanted |= {
        n for name in wanted & channels.keys() for n in recorded_names(channels[name].pieces[0])
    }
    return united(np.vstack([np.empty((0, 2)), *(s for n, s in by_channel.items() if n in wanted)]))


def unsearched_samples(results: Results, signal: Signal) -> Spans:
    """The excluded samples, and those that are interpolated over: a line is no baseline."""
    names = {"", signal.name, *recorded_names(signal)}
    changed = results.get(changed_spans).between(signal.t_start, signal.t_stop)
    drawn = [row[:2] for row in changed if row.label == INTERPOLATE and row.channel in names]
    times = [excluded_times(results, [signal.name]), np.reshape(drawn, (-1, 2))]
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
