"""Finds the settings of a response that are too large or too small for its recording."""

from collections.abc import Iterator, Sequence

from neurotic_like.core.recording import Channel, Recording
from neurotic_like.descriptor import Key
from neurotic_like.workbenches.evoked import sweeps
from neurotic_like.workbenches.evoked.keys import Response

MAX_VALUES = 2**25  # channels × samples in one sweep

_FAR = 20  # sweep lengths; a time beyond that has been typed in another unit
_REMEDY = "Times are in seconds here."


def sweep_faults(
    response: Response, recording: Recording, raws: Sequence[Channel]
) -> Iterator[tuple[Key, str]]:
    """What forbids cutting sweeps from these channels, each with its key within the response."""
    longest = max((p.length / p.rate for raw in raws for p in raw.pieces), default=0.0)
    is_aligned = response.align == "artifact"
    given = {key: getattr(response, key) for key in ("onset", "before", "after")}
    given["artifact_window"] = response.artifact_window if is_aligned else None
    if too_long := {key: value for key, value in given.items() if (value or 0) > longest}:
        for key, value in too_long.items():
            text = f'"{key}" is {value:g} s, and the longest unbroken stretch is {longest:g} s.'
            yield (key,), f"{text} Make it shorter. {_REMEDY}"
        return
    for rate, before, after in _spans(response, recording, raws):
        if (before + after) * rate * len(raws) > MAX_VALUES:
            yield (
                ("before" if before > after else "after",),
                f"A sweep of {before + after:g} s on {len(raws)} channels is more than "
                f'{MAX_VALUES:,} samples. Make "before" and "after" shorter. {_REMEDY}',
            )
        elif round(after * rate) < 1:
            text = f'"after" is {after:g} s, which is less than one sample at {rate:g} Hz.'
            yield ("after",), f"{text} Make it longer. {_REMEDY}"
        elif is_aligned and response.artifact_window > min(
            _FAR * (before + after), MAX_VALUES / rate / len(raws)
        ):
            text = f'"artifact_window" is {response.artifact_window:g} s'
            text += f", for a sweep of {before + after:g} s."
            yield ("artifact_window",), f"{text} Make it shorter. {_REMEDY}"


def window_faults(
    response: Response, recording: Recording, raws: Sequence[Channel]
) -> Iterator[tuple[Key, str]]:
    """The edges of windows that lie far outside the sweeps, which must have no fault."""
    spans = [(before, after) for _, before, after in _spans(response, recording, raws)]
    for k, window in enumerate(response.windows if spans else ()):
        before, after = max(spans, key=sum)
        for key in ("start", "end"):
            if abs(value := getattr(window, key)) > _FAR * (before + after):
                yield (
                    ("windows", k, key),
                    f'"{key}" of "{window.name}" is {value:g} s, far outside a sweep from '
                    f"{0.0 - before:g} to {after:g} s. Move it inside. {_REMEDY}",
                )


def _spans(
    response: Response, recording: Recording, raws: Sequence[Channel]
) -> Iterator[tuple[float, float, float]]:
    """The rate, and the time before and after the stimulus, in each recording of the series."""
    for series_part in sweeps.series_parts_of(recording):
        if rate := sweeps.rate_of(part := sweeps.recording_of(recording, series_part), raws):
            yield rate, *sweeps.span_of(response, part, rate)
