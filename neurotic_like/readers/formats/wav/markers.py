"""Reads Spike Recorder's "-events.txt", whose lines give a name and a time in seconds."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from neurotic_like.base.cells import parse_time, plain
from neurotic_like.base.errors import InputError
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import RecordedEvents, SpikeTrain

MAX_BYTES = 64 * 2**20

# Spike Recorder's own separator first. The others come from saving with another program.
_SEPARATORS = (r",\s*\t", r"\t", ";", r",\s", r'",', ",", r"\s")
# It keeps sorted spikes, and the thresholds that sorted them, as markers with such names.
_SPIKE = re.compile(r"(?:_ch(\d+))?_neuron\d+")
_THRESHOLD = re.compile(r"(_ch\d+)?_neuron\d+thresh.*")


def read_markers(
    path: Path, channels: Sequence[str]
) -> tuple[list[RecordedEvents], list[SpikeTrain], list[str]]:
    """Markers, sorted spikes and notices. A bad marker file does not keep the sound shut."""
    try:
        text = read_text(path, MAX_BYTES)
    except InputError as error:
        return [], [], [f"The markers are left out. {error}"]
    if re.search(r"(?im)^\W*time.*marker id", text.content[:1000]):
        return [], [], [f"The markers are left out. Put the names in {path.name} before the times."]
    markers, bad = [], []
    spikes: dict[str, list[float]] = {}
    for number, line in enumerate(text.content.split("\n"), 1):
        line = line.strip().rstrip(",;\t ")
        if not line or line.lstrip('"').startswith("#"):
            continue
        without_remark = re.sub(r"[,;\t][^,;\t]*$", "", line)
        if (marker := _parse(line) or _parse(without_remark)) is None:
            bad.append(number)
        elif _SPIKE.fullmatch(marker[1]):
            spikes.setdefault(marker[1], []).append(marker[0])
        elif not _THRESHOLD.fullmatch(marker[1]):
            markers.append(marker)
    notices = [doubt] if (doubt := text.doubt(path.name)) else []
    if bad:
        notices.append(
            f"{path.name}: {len(bad)} of its lines, first line {bad[0]}, are left out because "
            "they are not a marker's name and a time in seconds."
        )
    markers.sort(key=lambda marker: marker[0])
    events = RecordedEvents(
        "Markers", np.array([t for t, _ in markers]), [label for _, label in markers]
    )
    trains = [_train(name, times, channels) for name, times in spikes.items()]
    return [events] if markers else [], trains, notices


def _parse(line: str) -> tuple[float, str] | None:
    for separator in _SEPARATORS:
        if match := re.fullmatch(f"(.*){separator}(.+)", line):
            cell = plain(match[2]).strip('"')
            time = parse_time(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")
            if time is not None:
                return time, match[1].strip('",;\t ')
    return None


def _train(name: str, times: list[float], channels: Sequence[str]) -> SpikeTrain:
    index = int(match[1]) if (match := _SPIKE.fullmatch(name)) and match[1] else 0
    return SpikeTrain(
        name.lstrip("_"), np.sort(times), {"channels": list(channels[index : index + 1])}
    )
