"""Reads what a .meta file says of each saved channel, following SpikeGLX's Metadata_30.md."""

import re
from dataclasses import dataclass
from pathlib import Path

from neurotic_like.base.text import read_text
from neurotic_like.readers.formats import sidecars
from neurotic_like.readers.formats.sidecars import damaged

# For each kind of stream: the prefix of its tags, the tag that counts its channels, their types.
_KINDS = {
    "imec": ("im", "ApLfSy", ("AP", "LF", "SY")),
    "nidq": ("ni", "MnMaXaDw", ("MN", "MA", "XA", "XD")),
    "obx": ("ob", "XaDwSy", ("XA", "XD", "SY")),
}
_SYNC_BIT = 6
_ONEBOX_LINES = 12
_TEST_PROBES = (21, 24)  # the first of Neuropixels 2.0: 14 bits, gain 80; later 12 bits, gain 100
_ONE_GAIN_PROBE = 1110  # its gains are in the heading of the table


@dataclass(frozen=True)
class Column:
    """The name, unit and gain of one saved channel."""

    name: str
    units: str
    gain: float
    lines: dict[int, str] | None = None  # of a digital word: the name of each bit in use


class Meta:
    """The keys and values of one .meta file."""

    def __init__(self, path: Path) -> None:
        rows = read_text(path, sidecars.MAX_HEADER_BYTES).content.split("\n")
        pairs = (row.partition("=") for row in rows)
        self.path = path
        self.tags = {key.strip().lstrip("~"): value.strip() for key, _, value in pairs}
        kinds = [kind for kind, (_, tag, _) in _KINDS.items() if f"sns{tag}" in self.tags]
        if not kinds:
            raise damaged(path, "it has none of snsApLfSy, snsMnMaXaDw and snsXaDwSy")
        self.kind = self.tags["typeThis"] if self.tags.get("typeThis") in kinds else kinds[0]
        self._prefix = _KINDS[self.kind][0]
        self.rate = self._positive(f"{self._prefix}SampRate")
        self._probe = int(self.number("imDatPrb_type") or 0)
        self._table = [re.split("[ ,]+", entry) for entry in self._entries("imroTbl")]

    def number(self, key: str) -> float | None:
        return sidecars.number(self.path, key, self.tags[key]) if self.tags.get(key) else None

    def _positive(self, key: str, default: float | None = None) -> float:
        return sidecars.positive(self.path, key, self.tags.get(key, default))

    def _entries(self, key: str) -> list[str]:
        return re.findall(r"\(([^()]*)\)", self.tags.get(key, ""))

    def _integers(self, key: str) -> list[int]:
        """From a list such as 0:3,8, whose ranges include both ends."""
        numbers: list[int] = []
        for item in filter(None, re.split("[,;]", self.tags.get(key, "").replace(" ", ""))):
            ends = re.fullmatch(r"(\d{1,5})(?:[:-](\d{1,5}))?", item)
            if ends is None or len(numbers) > sidecars.MAX_CHANNELS:
                raise damaged(self.path, f'"{key}" is not a list of channels')
            numbers += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
        return numbers

    def columns(self) -> list[Column]:
        _, tag, types = _KINDS[self.kind]
        width = sidecars.count(self.path, "nSavedChans", self.tags.get("nSavedChans"))
        saved = self._integers(f"sns{tag}")
        acquired = self._integers(f"acq{tag}") or saved
        is_all = self.tags.get("snsSaveChanSubset", "all").lower() == "all"
        originals = list(range(width)) if is_all else sorted(self._integers("snsSaveChanSubset"))
        if not (
            sum(saved) == len(originals) == width and len(saved) == len(acquired) == len(types)
        ):
            raise damaged(self.path, f"nSavedChans, sns{tag} and snsSaveChanSubset disagree")
        names = [entry.split(";")[0] for entry in self._entries("snsChanMap")[1:]]
        counts, columns = saved if is_all else acquired, list[Column]()
        for position, type in enumerate(types):
            for _ in range(saved[position]):
                index = originals[len(columns)]
                if index >= (before := sum(counts[:position])):  # CatGT numbers LF as AP
                    index -= before
                name = names[len(columns)] if len(names) == width else f"{type}{index}"
                columns.append(self._column(name, type, index))
        return columns

    def _column(self, name: str, type: str, index: int) -> Column:
        """`index` counts the acquired channels of that type, whether they were saved or not."""
        if type in ("SY", "XD"):
            return Column(name, "", 1.0, self._lines(name, type, index))
        volts = self._positive(f"{self._prefix}AiRangeMax")
        if self.kind != "imec":
            gain = 1.0 if type == "XA" else self._positive(f"ni{type}Gain")
            return Column(name, "V", volts / self._positive(f"{self._prefix}MaxInt", 2**15) / gain)
        usual = 2**13 if self._probe in _TEST_PROBES else 2**11 if self._probe >= 2000 else 2**9
        step = 1e6 * volts / self._positive("imMaxInt", usual)
        return Column(name, "uV", step / self._probe_gain(type, index))

    def _probe_gain(self, type: str, index: int) -> float:
        if self._probe in _TEST_PROBES or self._probe >= 2000:  # one band; CatGT derives LF from it
            return self._positive("imChan0apGain", 80 if self._probe in _TEST_PROBES else 100)
        row, field = 0 if self._probe == _ONE_GAIN_PROBE else index + 1, 3 if type == "AP" else 4
        if row >= len(self._table) or field >= len(self._table[row]):
            raise damaged(self.path, f'"imroTbl" has no gain for {type}{index}')
        return sidecars.positive(self.path, "imroTbl", self._table[row][field])

    def _lines(self, name: str, type: str, index: int) -> dict[int, str]:
        if type == "SY" and "imProbeOpt" not in self.tags:  # the other bits are status flags
            return {_SYNC_BIT: f"{name} sync"}
        lines = list(range(_ONEBOX_LINES if self.kind == "obx" else 16))  # phase 3A has 16 inputs
        if self.kind == "nidq":
            second = 8 * int(self.number("niXDBytes1") or 0)
            listed = self._integers("niXDChans1")
            listed += [second + line for line in self._integers("niXDChans2")]
            lines = (
                [line - 16 * index for line in listed if line // 16 == index] if listed else lines
            )
        return {bit: f"{name} line {bit}" for bit in lines}
