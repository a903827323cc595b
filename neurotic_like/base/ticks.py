"""Chooses round numbers for the ticks of an axis."""

import math


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """At most about `most` round values from `low` to `high`, each with its text."""
    low, high = sorted((low, high))
    rough = (high - low) / max(most, 1)
    if not 0 < rough < math.inf:
        return []
    power = math.floor(math.log10(rough))
    step = next(m for m in (1, 2, 5, 10) if m * 10.0**power >= rough * 0.999) * 10.0**power
    digits = max(-math.floor(math.log10(step) + 1e-9), 0)
    values = [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
    figures = math.floor(math.log10(max(abs(low), abs(high), step))) - power + 1
    form = f".{digits}f" if digits <= 6 and step < 1e7 else f".{max(figures, 3)}g"
    return [(value, format(value, form).replace("-", "−") if value else "0") for value in values]
