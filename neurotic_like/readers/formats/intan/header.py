"""Reads the header of RHD and RHS files, and the kinds of signal that it declares."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from neurotic_like.base.errors import InputError

RHD, RHS = 0xC6912702, 0xD69127AC
MAX_TEXT = 2**16  # bytes
MAX_COUNT = 4096  # of groups, of channels in a group, or of temperature sensors


@dataclass(frozen=True)
class Kind:
    """A type of signal, such as amplifier or digital input, and how it is stored and scaled."""

    file: str  # its name where there is one file for each type of signal
    prefix: str  # of its files' names where there is one for each channel
    units: str = ""
    gain: float = 1.0
    zero: int = 0  # the stored value that means 0
    suffix: str = ""  # of the channels' names
    every: int = 1  # one sample for this many of the amplifier's
    dtype: str = "<u2"

    @property
    def is_digital(self) -> bool:
        return self.file.startswith("digital")


@dataclass(frozen=True)
class Entry:
    """One channel in the header, with its native name and the name that the user gave it."""

    native: str
    name: str
    bit: int = 0


@dataclass(frozen=True)
class Header:
    """What an Intan header says of the rate, the blocks and the channels of each kind."""

    path: Path
    size: int
    rate: float
    block: int  # samples in a block of the traditional layout
    time_dtype: str
    groups: list[tuple[Kind, list[Entry]]]  # in the order of a block
    annotations: dict[str, Any]
    notices: list[str]


AMPLIFIER = Kind("amplifier", "amp", "uV", 0.195, 32768)
AUXILIARY = Kind("auxiliary", "aux", "V", 37.4e-6, every=4)
_DC = Kind("dcamplifier", "dc", "mV", -19.23, 512, "_DC")  # the DC amplifier inverts
_ADC = Kind("analogin", "board", "V", 312.5e-6, 32768)
_ADC_BY_BOARD_MODE = {
    0: replace(_ADC, gain=50.354e-6, zero=0),
    1: replace(_ADC, gain=152.59e-6),
    13: _ADC,
}
_DIGITAL_IN, _DIGITAL_OUT = Kind("digitalin", "board"), Kind("digitalout", "board")


@dataclass(frozen=True)
class _HeaderReader:
    """Reads the numbers and texts of a header in turn."""

    path: Path
    file: BinaryIO

    def damaged(self, why: str) -> InputError:
        return InputError(f"{self.path} has a damaged header: {why}. Copy the file again.")

    def take(self, layout: str) -> tuple[Any, ...]:
        size = struct.calcsize("<" + layout)
        if len(raw := self.file.read(size)) < size:
            raise self.damaged("it ends too soon")
        return struct.unpack("<" + layout, raw)

    def count(self) -> int:
        if (count := self.take("H")[0]) > MAX_COUNT:
            raise self.damaged(f"it counts {count} channels or groups")
        return count

    def text(self) -> str:
        """A QString: its length in bytes, or -1 for none, and then UTF-16."""
        if not -1 <= (size := self.take("i")[0]) <= MAX_TEXT:
            raise self.damaged("a text has an impossible length")
        return self.take(f"{max(size, 0)}s")[0].decode("utf-16-le", "replace")


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fields = _HeaderReader(path, file)
        magic, major, minor, rate = fields.take("Ihhf")
        if magic not in (RHD, RHS):
            raise InputError(f"{path} is no Intan RHD or RHS file. Check that it is the right one.")
        if not 1 <= rate <= 1e6:
            raise fields.damaged(f"the sampling rate is {rate:g} Hz")
        is_rhs, version = magic == RHS, (major, minor)
        # Filter and impedance settings are skipped.
        notch, stim_step = fields.take("34xh12xf8x") if is_rhs else (*fields.take("26xh8x"), 0)
        notes = [fields.text() for _ in range(3)]
        has_dc = is_rhs and fields.take("h")[0]
        sensors = fields.count() if not is_rhs and version >= (1, 1) else 0
        mode = fields.take("h")[0] if is_rhs or version >= (1, 3) else 0
        reference = fields.text() if is_rhs or major >= 2 else ""
        entries = _entries(fields, is_rhs)
        size = file.tell()
    block = 128 if is_rhs or major >= 2 else 60
    notices = []
    if is_rhs:
        groups = [
            (AMPLIFIER, entries[0]),
            (_DC, entries[0] if has_dc else []),
            (Kind("stim", "stim", "uA", float(f"{stim_step * 1e6:.6g}"), 0, "_STIM"), entries[0]),
            (_ADC, entries[3]),
            (replace(_ADC, file="analogout"), entries[4]),
            (_DIGITAL_IN, entries[5]),
            (_DIGITAL_OUT, entries[6]),
        ]
    else:
        temperatures = [Entry(f"TEMP{i + 1}", f"TEMP{i + 1}") for i in range(sensors)]
        groups = [
            (AMPLIFIER, entries[0]),
            (AUXILIARY, entries[1]),
            (Kind("supply", "vdd", "V", 74.8e-6, every=block), entries[2]),
            (Kind("", "", "degC", 0.01, every=block, dtype="<i2"), temperatures),
            (_ADC_BY_BOARD_MODE.get(mode, Kind("analogin", "board")), entries[3]),
            (_DIGITAL_IN, entries[4]),
            (_DIGITAL_OUT, entries[5]),
        ]
        if entries[3] and mode not in _ADC_BY_BOARD_MODE:
            notices.append(f"{path.name} has unknown board mode {mode}: ADC values are raw counts.")
    if notch in (1, 2) and major < 3:  # from version 3 on, the saved samples are filtered
        notices.append(
            f"A {40 + 10 * notch} Hz notch filter was on for display while {path.name} was "
            "recorded. The saved samples are shown, which are without it."
        )
    about = {"intan_version": f"{major}.{minor}", "reference_channel": reference}
    about |= {f"note{i}": note for i, note in enumerate(notes, 1) if note}
    time_dtype = "<i4" if is_rhs or version >= (1, 2) else "<u4"
    return Header(path, size, rate, block, time_dtype, [g for g in groups if g[1]], about, notices)


def _entries(fields: _HeaderReader, is_rhs: bool) -> dict[int, list[Entry]]:
    """The enabled channels by their signal type."""
    entries: dict[int, list[Entry]] = {t: [] for t in ((0, 3, 4, 5, 6) if is_rhs else range(6))}
    for _ in range(fields.count()):
        fields.text(), fields.text()
        (enabled,), count, _ = fields.take("h"), fields.count(), fields.take("h")
        for _ in range(count if enabled else 0):
            native, custom = fields.text(), fields.text()
            order, signal_type, is_on = fields.take("h2xhh22x" if is_rhs else "h2xhh20x")
            if is_on and signal_type not in entries:
                raise fields.damaged(f'"{native}" has the unknown signal type {signal_type}')
            if is_on:
                entries[signal_type].append(Entry(native, custom or native, order))
    return entries
