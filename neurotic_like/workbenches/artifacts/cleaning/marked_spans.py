"""Excluding marked spans from analyses, and interpolating over them."""

from collections.abc import Sequence

from neurotic_like.annotations.model import CLEANED, Annotation
from neurotic_like.core.recording import Recording
from neurotic_like.dataset.state import DatasetState, Exclusions
from neurotic_like.signals.reference import recorded_names
from neurotic_like.workbenches.artifacts.cleaning.checks import Placed
from neurotic_like.workbenches.artifacts.cleaning.patches import bridged
from neurotic_like.workbenches.artifacts.keys import BY_MARKS, EXCLUDE, INTERPOLATE
from neurotic_like.workbenches.artifacts.labels import artifacts_of, by_channel, spans_on
from neurotic_like.workbenches.detectors import chosen_channels

Rows = tuple[Annotation, ...]


def spans_of(
    dataset: DatasetState, recording: Recording, steps: Sequence[Placed]
) -> tuple[Exclusions, Rows]:
    """What is to be excluded, and what is to be interpolated over."""
    found: dict[str, set[Annotation]] = {method: set() for method in BY_MARKS}
    for place, step in (one for one in steps if one[1].method in BY_MARKS):
        chosen = chosen_channels(dataset, place, step.channels, recording)
        for row in artifacts_of(dataset, step.types):
            names = [row.channel]
            if step.channels:
                names = [
                    c.name
                    for c in chosen
                    if row.channel in ("", c.name, *recorded_names(c.pieces[0]))
                ]
            start, end = round(row.start - step.before, 6), round(row.end + step.after, 6)
            found[step.method].update(
                Annotation(start, end, CLEANED, step.method, n) for n in names
            )
    excluded = tuple(sorted((row.channel, row.start, row.end) for row in found[EXCLUDE]))
    return Exclusions(excluded), tuple(sorted(found[INTERPOLATE]))


def interpolated(recording: Recording, rows: Rows) -> tuple[Recording, Rows]:
    times = by_channel(rows)
    signals = [signal for sweep in recording.sweeps for signal in sweep.signals] if rows else []
    return bridged(recording, {signal: spans_on(signal, times) for signal in signals}), rows
