"""Writes the three files of a 16-bit multiplexed BrainVision recording."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.files import write_atomically


@dataclass(frozen=True)
class Channel:
    """The name, unit and resolution of a channel to be written."""

    name: str
    units: str
    step: float  # units per count of the digitizer


def write(
    stem: Path,
    channels: Sequence[Channel],
    rate: float,
    comment: str,
    began: datetime,
    record: Callable[[], NDArray[np.float64]],
) -> None:
    """Those of the files that are missing. `record` gives channels × samples."""
    contents = {
        ".eeg": lambda: samples(dict(zip(channels, record(), strict=True))),
        ".vmrk": lambda: markers(stem.name, began),
        ".vhdr": lambda: header(stem.name, channels, rate, comment),
    }
    for suffix, content in contents.items():
        if not (path := stem.with_suffix(suffix)).exists():
            write_atomically(path, content())


def header(stem: str, channels: Sequence[Channel], rate: float, comment: str) -> bytes:
    return _text(
        "Brain Vision Data Exchange Header File Version 1.0",
        f"; {comment}",
        *_common(stem),
        f"MarkerFile={stem}.vmrk",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(channels)}",
        f"SamplingInterval={1e6 / rate:.12g}",  # µs
        "",
        "[Binary Infos]",
        "BinaryFormat=INT_16",
        "",
        "[Channel Infos]",
        *(f"Ch{i}={c.name},,{c.step:f},{c.units}" for i, c in enumerate(channels, start=1)),
    )


def markers(stem: str, began: datetime) -> bytes:
    """Only the marker that dates the recording."""
    return _text(
        "Brain Vision Data Exchange Marker File, Version 1.0",
        *_common(stem),
        "",
        "[Marker Infos]",
        f"Mk1=New Segment,,1,1,0,{began:%Y%m%d%H%M%S%f}",
    )


def samples(signals: dict[Channel, NDArray[np.float64]]) -> bytes:
    counts = np.column_stack([values / channel.step for channel, values in signals.items()])
    return counts.round().clip(-32768, 32767).astype("<i2").tobytes()


def _common(stem: str) -> list[str]:
    return ["", "[Common Infos]", "Codepage=UTF-8", f"DataFile={stem}.eeg"]


def _text(*lines: str) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode()
