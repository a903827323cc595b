"""Finds the parameters of our detectors that ask for too much or too little, before any run."""

from collections.abc import Iterator, Mapping
from typing import Any

from neurotic_like.core.signal import Signal
from neurotic_like.workbenches.hfo.keys import HfoDetector
from neurotic_like.workbenches.hfo.scan import MAX_SPAN, SHORTEST_EPOCH

_LONGEST_TEST = 60.0  # s that a test may look around a sample
_MOST_WEIGHTS = 2**25  # frequencies × samples in MNI's table


def unfit_parameters(
    keys: HfoDetector, parameters: Mapping[str, Any], signal: Signal
) -> Iterator[tuple[str, str]]:
    """Give the name of each parameter that does not suit this signal, and what is allowed."""
    held = MAX_SPAN / signal.rate if signal.length > MAX_SPAN else float("inf")
    limits = dict.fromkeys(("window", "min_duration", "gap"), (0.0, min(_LONGEST_TEST, held / 8)))
    epoch = parameters.get("epoch") or 0.0
    is_sliding = keys.method == "hilbert" and epoch * signal.rate < 2 * signal.length
    limits["epoch"] = SHORTEST_EPOCH, held if is_sliding or keys.method == "mni" else float("inf")
    limits["fallback_epoch"] = SHORTEST_EPOCH, held
    frequencies = (keys.band[1] - keys.band[0]) / 5 + 1
    limits["segment"] = 7.5 / signal.rate, min(2.0, _MOST_WEIGHTS / frequencies / signal.rate)
    for name, (least, most) in limits.items():
        if (value := parameters.get(name)) is not None and not least <= value <= most:
            allowed = f"{least:.3g} s or more" if value < least else f"{most:.3g} s or less"
            fault = "short" if value < least else "long"
            yield name, f'{value:g} s is too {fault} for "{signal.name}". Use {allowed}.'
    if parameters.get("step", 1) < 0.05:
        yield "step", "must be 0.05 or more."
    for name, most in [("percentile", 100), ("probability", 1), ("fallback_probability", 1)]:
        if name in parameters and not 0 < parameters[name] < most:
            yield name, f"must be below {most}, and above 0."
