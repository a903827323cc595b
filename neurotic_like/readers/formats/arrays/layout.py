"""Decides which axis of an array is time, which is channels, and which is sweeps."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored
from neurotic_like.readers.questions import NeedsOptions, Question

CHANNELS_IN = Question("channels_in", "Channels are in", "rows", ("rows", "columns"))
MAX_CHANNELS = 10_000
MAX_PIECES = 500_000  # channels × sweeps

_PLAINLY_LONGER = 100  # times; such a side is time beyond doubt


def planes_of(
    path: Path,
    name: str,
    array: Stored,
    channels_in: Any,
    time_count: int | None,
    label_counts: Collection[int],
    also_ask: Sequence[Question],
) -> tuple[list[Plane], list[str]]:
    """A plane for each sweep, and a notice if only the shape told how to read it."""
    if channels_in not in (None, *CHANNELS_IN.choices):
        raise InputError(f'{path}: channels_in must be "rows" or "columns", not "{channels_in}".')
    shape, size = array.shape, " × ".join(map(str, array.shape))
    axes = [axis for axis, n in enumerate(shape) if n > 1]
    if len(axes) > 3:
        raise InputError(f'{path}: "{name}" is {size}. Save it as channels × samples × sweeps.')
    if len(axes) == 1:
        return [Plane(array, axes[0])], []
    if len(shape) == 3 and len(axes) == 2 and shape[0] == 1 and array.by_column:
        axes = [0, 1, 2]  # MATLAB's one channel × samples × sweeps
    timed = [axis for axis in axes if shape[axis] == time_count]
    labelled = [axis for axis in axes if shape[axis] in label_counts and [axis] != timed]
    channel = labelled[0] if len(labelled) == 1 else None
    if channels_in:
        channel = axes[CHANNELS_IN.choices.index(channels_in)]
    rest = [axis for axis in axes if axis != channel]
    likely = [axis for axis in timed if axis in rest] or rest
    longest = [axis for axis in likely if shape[axis] == max(shape[a] for a in likely)]
    if len(longest) > 1 and channel is None:
        reason = f'does not say which side of "{name}" ({size}) is the channels'
        raise NeedsOptions(path, reason, [CHANNELS_IN, *also_ask])
    # MATLAB's toolboxes keep channels × samples × sweeps, however many sweeps there are.
    is_usual = len(axes) == 3 and array.by_column and channel == axes[0] and axes[1] in likely
    time = axes[1] if is_usual else longest[0]
    rest.remove(time)
    is_told = channel is not None or (len(axes) == 2 and len(timed) == 1)
    if channel is None:  # with time last it is sweeps × channels × samples, as in MNE
        channel = rest.pop(-1 if time == axes[-1] else 0)
    planes = sweeps_of(path, Plane(array, time, channel, rest[0] if rest else None))
    is_plain = len(axes) == 2 and shape[time] >= _PLAINLY_LONGER * shape[channel]
    if is_plain or (is_told and (len(axes) == 2 or is_usual or timed)):
        return planes, []
    sweeps = f" in {len(planes)} sweeps" if rest else ""
    return planes, [
        f'In {path.name}, "{name}" is {size} and is read as {shape[channel]} channels of '
        f'{shape[time]} samples{sweeps}. If that is wrong, give "channels_in" in io_args.'
    ]


def sweeps_of(path: Path, plane: Plane) -> list[Plane]:
    count = 1 if plane.sweep_axis is None else plane.array.shape[plane.sweep_axis]
    if plane.width > MAX_CHANNELS or plane.width * count > MAX_PIECES:
        raise InputError(
            f"{path} would have {plane.width:,} channels in {count:,} sweeps; the limits are "
            f"{MAX_CHANNELS:,} channels and {MAX_PIECES:,} channels × sweeps. Check that it is "
            "not damaged, and which way round its matrix is."
        )
    return [replace(plane, sweep=sweep) for sweep in range(count)]
