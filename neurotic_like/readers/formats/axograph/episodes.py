"""Places AxoGraph's episodes at the interval that the protocol in the file's notes states."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from neurotic_like.core.recording import Sweep
from neurotic_like.readers.formats.rows.labels import seconds_in
from neurotic_like.readers.questions import number_option

INTERVAL = "episode_interval"


def at_their_interval(
    path: Path, sweeps: list[Sweep], notes: str, options: Mapping[str, Any]
) -> tuple[list[Sweep], list[str]]:
    """The episodes and a notice. Those that are not moved are later laid end to end."""
    given = number_option(options, INTERVAL, "s")
    interval = _stated(notes, "Start an episode every") if given is None else given
    if len(sweeps) < 2 or not interval:
        return sweeps, []
    slack = max((1.5 / signal.rate for signal in sweeps[0].signals), default=0.0)
    if interval < max(sweep.span[1] - sweep.span[0] for sweep in sweeps) - slack:
        return sweeps, [
            f"The episodes of {path.name} are longer than their interval of {interval:g} s, so "
            f"they are laid end to end. To space them, give {INTERVAL} in io_args."
        ]
    notice = (
        f"The episodes of {path.name} start every {interval:g} s, as its notes state. For marks "
        f"that were made with the episodes end to end, use io_args: {{{INTERVAL}: 0}}."
    )
    if pause := _stated(notes, "Pause after waveform series"):
        notice += f" The pause of {pause:g} s after each series is not shown."
    moved = [sweep.shifted(i * interval) for i, sweep in enumerate(sweeps)]
    return moved, [notice] if given is None else []


def _stated(notes: str, words: str) -> float | None:
    """In seconds, which are AxoGraph's unit where it writes none."""
    match = re.search(rf"{words}[ \t:=]*(\d*[.,]?\d+(?:e[-+]?\d+)?)[ \t(]*([^\W\d]*)", notes, re.I)
    unit = seconds_in(match[2] or "s") if match else None
    return float(match[1].replace(",", ".")) * unit if match and unit else None
