"""Sorts the files of a legacy folder into experiments, by their names and headers.

Channel files are named 100_CH1 (0.4), 100_1 (0.5) or 100_stream_CH1 (0.6), with _2 added for the
second experiment. A name alone is ambiguous, so the index and the header are asked first.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.text import read_text
from neurotic_like.readers.formats.folders import contents, head, matching, natural
from neurotic_like.readers.formats.openephys.experiments import MAX_TEXT_BYTES, positive
from neurotic_like.readers.formats.texts import text_of

HEADER_SIZE = 1024
DATA_FILES = r".*\.(continuous|events|spikes)"


@dataclass(frozen=True)
class File:
    """One file of a legacy folder, with its header and the number of its experiment."""

    path: Path
    header: dict[str, str]  # empty for messages, which are plain text
    base: str  # the name without the numbers of the experiment and recording
    experiment: int

    def number(self, key: str) -> float:
        return positive(self.header.get(key), key, self.path)


def survey(folder: Path, notices: list[str]) -> tuple[list[File], list[Path]]:
    """The data files in the order of their channels, and the indexes that were read."""
    indexes = matching(folder, r".*\.openephys")
    listed = {name: number for index in indexes for name, number in _listed(index, notices)}
    there = contents(folder)
    if missing := [name for name in listed if name.lower() not in there]:
        notices.append(f"Missing files, whose data are left out: {listing(missing)}.")
    experiments = {name.lower(): number for name, number in listed.items()}
    files = []
    for path in matching(folder, DATA_FILES):
        try:
            files.append(_file(path, experiments.get(path.name.lower())))
        except InputError as error:
            notices.append(str(error))
    places = {name: i for i, name in enumerate(experiments)}
    files.sort(key=lambda file: (places.get(file.path.name.lower(), len(places)), _rank(file)))
    return files, indexes


def _rank(file: File) -> tuple[object, ...]:
    """By source, and within it in the order of the acquisition board."""
    source, _, channel = file.base.rpartition("_")
    return natural(source), "ADC" in channel.upper(), "AUX" in channel.upper(), natural(channel)


def _listed(index: Path, notices: list[str]) -> list[tuple[str, int]]:
    try:
        root = ElementTree.fromstring(read_text(index, MAX_TEXT_BYTES).content.strip())
        number = int(root.get("number", ""))
    except (ElementTree.ParseError, ValueError):
        notices.append(f"{index.name} is damaged, so the channels are in the order of their names.")
        return []
    return [(name, number) for node in root.iter() if (name := node.get("filename"))]


def _file(path: Path, experiment: int | None) -> File:
    header = {} if re.fullmatch(r"messages(_\d+)*\.events", path.name.lower()) else _header(path)
    channel = re.escape(header.get("channel", "").replace(" ", "")).replace("_", "[-_]")
    base = r"\d+_.+?|.+?"
    if path.suffix.lower() == ".continuous":
        base = rf".*?_{channel}|{base}"
    match = re.fullmatch(rf"({base})(?:_(\d+))?(?:_\d+)?", path.stem, re.I | re.S)
    assert match  # the last alternative fits any name
    return File(path, header, match[1], experiment or max(int(match[2] or 1), 1))


def _header(path: Path) -> dict[str, str]:
    raw = head(path, HEADER_SIZE)
    if len(raw) < HEADER_SIZE or b"header." not in raw:
        raise InputError(f"{path.name} lacks a whole Open Ephys header. Copy the file again.")
    pairs = re.findall(r"header\.(\w+)\s*=\s*(?:'(.*?)'\s*;|([^;\n]*))", text_of(raw, str(path)))
    return {key: (quoted or plain).strip() for key, quoted, plain in pairs}
