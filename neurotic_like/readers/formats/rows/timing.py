"""Finds the columns that hold times, and converts them to seconds."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from neurotic_like.base.cells import UNIX_TIMES
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.rows.body import Body
from neurotic_like.readers.formats.rows.labels import Label, seconds_in
from neurotic_like.readers.formats.rows.settings import Settings
from neurotic_like.readers.formats.rows.tokens import STAMP

# A step this small would be 100 kHz or more if it were in milliseconds.
_SURELY_SECONDS = 0.01
_DAY_NUMBERS = (30_000, 800_000)  # dates as Excel and MATLAB count them


@dataclass(frozen=True)
class Times:
    """A column of times in seconds, with the date on which it starts if that is known."""

    seconds: Floats  # for every line of the body
    started: datetime | None = None
    notice: str | None = None


def _steps(values: Floats) -> Floats:
    return np.diff(values[np.isfinite(values)])


def mean_step(values: Floats) -> float | None:
    """None unless the values rise as times do. Sweeps may start again, and gaps are left out."""
    steps = _steps(values[:200_000])
    rising = steps[steps > 0]
    if not rising.size or (steps < 0).sum() > 0.2 * rising.size:
        return None
    return float(steps[(steps >= 0) & (steps <= 2.5 * np.median(rising))].mean())


def is_counter(label: Label, values: Floats) -> bool:
    steps = _steps(values)
    return label.is_counter and not label.units and steps.size > 0 and bool((steps == 1).all())


def time_columns(body: Body, labels: dict[int, Label]) -> list[int]:
    """Those that say they are times, by their heading or by their cells."""
    found: list[int] = []
    for i, kind in enumerate(body.layout.kinds):
        label, values = labels.get(i, Label()), body.values[:, i]
        if not np.isfinite(values).any():
            continue
        is_first = all(
            is_counter(labels.get(k, Label()), body.values[:, k]) for k in range(min(i, 2))
        )
        has_unit = seconds_in(label.units) and (
            is_first or (found and label == labels.get(found[0]))
        )
        is_plain = label.is_time and len(label.name) > 1 and not found
        if kind == STAMP or is_plain or ((label.is_time or has_unit) and mean_step(values)):
            found.append(i)
    return found


def from_stamps(body: Body, columns: list[int]) -> Times | None:
    stamps = body.stamps
    dates = [i for i in columns if stamps.is_date(body.values[:, i])]
    if not (clocks := [i for i in columns if i not in dates]):
        return None
    values = body.values[:, clocks[0]]
    if dates and not stamps.is_dated(values):
        values = values + body.values[:, dates[0]]
    seconds, started = stamps.resolve(values)
    notice = f"The dates in {body.path.name} may have the day or the month first, so none is shown."
    return Times(seconds, started, notice if stamps.is_dated(values) and not started else None)


def from_numbers(
    name: str, values: Floats, label: Label, rate: float | None, settings: Settings
) -> Times | None:
    """None if their unit is unclear. `rate` is what the header or `io_args` say."""
    unit, step, notice = settings.time_unit or seconds_in(label.units), mean_step(values), None
    if unit is None and settings.timecolumn is not None:
        unit = 1.0  # Neo's default
    if unit is None and step and rate:
        unit = next((u for u in (1.0, 1e-3, 1e-6, 60.0) if abs(step * u * rate - 1) < 0.01), None)
    first, started = float(values[np.isfinite(values).argmax()]), None
    is_fine = (
        step and step <= _SURELY_SECONDS * 1.001 and not _DAY_NUMBERS[0] < first < _DAY_NUMBERS[1]
    )
    if unit is None and is_fine and label.is_time and not rate:
        unit = 1.0
        notice = (
            f"The times in {name} have no unit, and are taken for seconds. If they are not, say so "
            "like io_args: {time_units: ms}."
        )
    if unit is None:
        return None
    if UNIX_TIMES[0] < first * unit < UNIX_TIMES[1]:
        values, started = values - first, datetime.fromtimestamp(first * unit, UTC)
    # Dividing by 1000 is exact where multiplying by 0.001 is not.
    return Times(
        values * unit if unit >= 1 else values / float(f"{1 / unit:.12g}"), started, notice
    )
