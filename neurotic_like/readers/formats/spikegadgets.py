"""Adds the digital lines of a SpikeGadgets file, which Neo's reader passes over in silence."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from neurotic_like.base.errors import listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.digital import BitSource, changes, high_spans
from neurotic_like.readers.formats.folders import head
from neurotic_like.readers.formats.sidecars import MAX_HEADER_BYTES

MAX_SCANNED = 2**28  # bytes; finding the pulses reads the whole file


def with_digital_lines(path: Path, recording: Recording, rawio: Any) -> Recording:
    """`rawio` is Neo's reader, which has the file's packets as rows of bytes."""
    (sweep,), packets = recording.sweeps, rawio._raw_memmap
    lines: dict[int, list[tuple[str, int]]] = {}  # names and bits, by their byte in a packet
    left_out = []
    for byte, channel in _channels(path):
        if channel.get("dataType") == "digital" and "interleavedDataIDByte" not in channel:
            lines.setdefault(byte, []).append((channel["id"], int(channel["bit"])))
        elif channel["id"] not in recording.channels:
            left_out.append(channel["id"])
    like, is_scanned = sweep.signals[0], packets.size <= MAX_SCANNED
    signals, events, idle = [], [], []
    for byte, bits in lines.items():
        source = ArraySource(packets[:, byte : byte + 1])
        word = Signal("", "", like.rate, like.t_start, like.length, source)
        at, words = changes(word, Job()) if is_scanned else np.empty((2, 0), np.int64)
        levels = BitSource(word)
        for name, bit in bits:
            pulses = high_spans(name, word.time_of(at), words >> bit & 1, word.t_stop)
            if is_scanned and not pulses.labels:
                idle.append(name)
                continue
            signals.append(replace(word, name=name, source=levels, column=bit))
            events += [pulses] if is_scanned else []
    notices = list(recording.notices)
    if idle:
        notices.append(f"Digital lines that are never high are left out: {listing(idle)}.")
    if lines and not is_scanned:
        notices.append(f"{path.name} is large, so its digital lines are channels but not events.")
    if left_out:
        notices.append(
            f"Interleaved sensor channels are left out: {listing(left_out)}. Export them with "
            "Trodes to use them."
        )
    sweep = replace(sweep, signals=[*sweep.signals, *signals], events=[*sweep.events, *events])
    return replace(recording, sweeps=[sweep], notices=notices)


def _channels(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """The place in a packet and the attributes of each channel that is not an electrode."""
    header = b"".join(head(path, MAX_HEADER_BYTES).partition(b"</Configuration>")[:2])
    start = 1  # after the byte that marks a packet
    for device in ElementTree.fromstring(header).iterfind("HardwareConfiguration/*"):
        if "numBytes" in device.attrib:
            for channel in device.iterfind("Channel[@id][@startByte]"):
                yield start + int(channel.attrib["startByte"]), channel.attrib
            start += int(device.attrib["numBytes"])
