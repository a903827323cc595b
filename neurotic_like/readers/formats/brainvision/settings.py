"""Parses the sections of `key=value` lines in BrainVision's header and marker files."""

import math
import re
from collections.abc import Collection
from pathlib import Path

from neurotic_like.base.cells import plain
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.text import read_text

MAX_BYTES = 2**26
COMMON = "Common Infos"


def _key(text: str) -> str:
    return "".join(plain(text).lower().split())


def fields_of(value: str, count: int) -> list[str]:
    """Its first `count` fields. Omitted ones are empty, and a comma within one is written \\1."""
    fields = [field.replace(r"\1", ",").strip() for field in value.split(",")]
    return (fields + [""] * count)[:count]


class Settings:
    """The sections and keys of a header or marker file.

    Names are matched in any letter case, since exporters differ.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._text = path, read_text(path, MAX_BYTES)
        self._lines: dict[str, list[tuple[str, str]]] = {}
        section: list[tuple[str, str]] = []
        for line in map(str.strip, self._text.content.split("\n")):
            if heading := re.match(r"\[(.+?)\]", line):
                section = self._lines.setdefault(_key(heading[1]), [])
            elif line and not line.startswith(";"):
                key, _, value = line.partition("=")
                section.append((_key(key), value.strip()))

    def doubts(self) -> list[str]:
        """Older files declare no encoding, and are in the Windows code page."""
        doubt = self._text.doubt(self.path.name)
        return [doubt] if doubt and self._text.encoding != "cp1252" else []

    def has(self, section: str) -> bool:
        return _key(section) in self._lines

    def lines(self, section: str) -> list[tuple[str, str]]:
        return self._lines.get(_key(section), [])

    def text(self, section: str, key: str) -> str:
        values = {value for name, value in self.lines(section) if name == _key(key)}
        if len(values) > 1:
            raise self.wrong(f"{key} is given as {listing(sorted(values))}")
        return values.pop() if values else ""

    def choice(self, section: str, key: str, choices: Collection[str]) -> str:
        """The first of `choices` is the format's default."""
        value = self.text(section, key).upper() or next(iter(choices))
        if value not in choices:
            raise InputError(
                f'{self.path}: {key} is "{value}", and only {listing(choices)} can be read. '
                "Export the recording again with one of those."
            )
        return value

    def count(self, section: str, key: str) -> int:
        """0 if it is absent."""
        number = self.number(self.text(section, key) or "0", key)
        if number < 0 or not number.is_integer():
            raise self.wrong(f"{key} is {number:g}, which is no count")
        return int(number)

    def number(self, text: str, what: str) -> float:
        try:
            number = float(plain(text))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.wrong(f'{what} is "{text}", which is no number like 0.5')
        return number

    def wrong(self, cause: str) -> InputError:
        return InputError(
            f"{self.path}: {cause}. Correct it in a text editor, or export the recording again."
        )
