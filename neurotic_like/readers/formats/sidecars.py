"""Reads the header file that lies beside a file of bare samples."""

import json
import math
from pathlib import Path
from typing import Any

from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError
from neurotic_like.base.text import find_encoding, read_text
from neurotic_like.readers.formats.folders import head

MAX_HEADER_BYTES = 2**25
MAX_CHANNELS = 2**15

_PEEK_BYTES = 2**20


def mentions(path: Path, word: str) -> bool:
    """Whether the start of a text file has `word`. It does not raise."""
    try:
        start = head(path, _PEEK_BYTES)
    except OSError:
        return False
    return word.lower() in start.decode(find_encoding(start[:4096])[0], "replace").lower()


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {cause}. Copy it again from the original.")


def read_json(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The object in it, and a notice if its encoding had to be guessed."""
    text = read_text(path, MAX_HEADER_BYTES)
    try:
        content = json.loads(text.content)
    except json.JSONDecodeError as error:
        raise damaged(path, f"line {error.lineno} is not valid JSON") from None
    if not isinstance(content, dict):
        raise damaged(path, "it holds no JSON object")
    return content, list(filter(None, [text.doubt(path.name)]))


def number(path: Path, key: str, value: Any) -> float:
    """A header's value, which may be a number or its text."""
    if value is None:
        raise damaged(path, f'it has no "{key}"')
    parsed = None if "," in str(value) else parse_number(str(value))
    if parsed is None or not math.isfinite(parsed):
        raise damaged(path, f'"{key}" is "{str(value)[:40]}", which is not a plain number')
    return parsed


def positive(path: Path, key: str, value: Any) -> float:
    if (parsed := number(path, key, value)) <= 0:
        raise damaged(path, f'"{key}" is {parsed:g}, but must be greater than 0')
    return parsed


def count(path: Path, key: str, value: Any, most: int = MAX_CHANNELS) -> int:
    parsed = positive(path, key, value)
    if parsed % 1 or parsed > most:
        raise damaged(path, f'"{key}" is {parsed:g}, but must be a whole number up to {most:,}')
    return int(parsed)
