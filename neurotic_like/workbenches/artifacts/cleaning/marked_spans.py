"""Excludes marked spans from analyses, or interpolates over them."""

from collections.abc import Sequence

from neurotic_like.annotations.model import CLEANED, Annotation
from neurotic_like.core.recording import Recording
from neurotic_like.dataset.outputs import Cleaning
from neurotic_like.pipeline import Context, Effort, step
from neurotic_like.signals.reference import recorded_names
from neurotic_like.workbenches.artifacts.cleaning.checks import usable_steps
from neurotic_like.workbenches.artifacts.cleaning.patches import bridged
from neurotic_like.workbenches.artifacts.keys import BY_MARKS, CLEANING, EXCLUDE, INTERPOLATE
from neurotic_like.workbenches.artifacts.labels import artifacts_of, by_channel, spans_on


@step(CLEANING, meanwhile=Cleaning)
def clean_marked_spans(context: Context, recording: Recording) -> Cleaning:
    found: dict[str, set[Annotation]] = {method: set() for method in BY_MARKS}
    for _, keys, channels in context.get(usable_steps, recording, BY_MARKS):
        for row in artifacts_of(context, keys.types):
            names = [row.channel]
            if keys.channels:
                names = [
                    c.name
                    for c in channels
                    if row.channel in ("", c.name, *recorded_names(c.pieces[0]))
                ]
            start, end = round(row.start - keys.before, 6), round(row.end + keys.after, 6)
            found[keys.method].update(
                Annotation(start, end, CLEANED, keys.method, n) for n in names
            )
    changed, excluded = (tuple(sorted(found[method])) for method in (INTERPOLATE, EXCLUDE))
    after = context.get(_interpolated, recording, changed) if changed else recording
    return Cleaning(after, changed, excluded)


@step(effort=Effort.COMPUTES)
def _interpolated(_: Context, recording: Recording, rows: Sequence[Annotation]) -> Recording:
    times, signals = by_channel(rows), [s for sweep in recording.sweeps for s in sweep.signals]
    return bridged(recording, {signal: spans_on(signal, times) for signal in signals})
