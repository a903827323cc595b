"""A key's value as one line of plain text for a form, and back.

Commas divide a list, and semicolons a list of lists. A mapping reads `name: value; name: value`.
"""

import re
from typing import Any

from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.fields import to_number
from neurotic_like.descriptor.nodes import Plain

_QUOTED = r'"(?:[^"]|"")*"'


def as_text(value: Any, shape: r.Shape, *, is_part: bool = False) -> str:
    if isinstance(value, dict):
        item = shape.item or shape
        return "; ".join(
            f"{_quoted(str(k))}: {as_text(v, item, is_part=True)}" for k, v in value.items()
        )
    if isinstance(value, list | tuple):
        separator = "; " if any(isinstance(part, list) for part in value) else ", "
        return separator.join(as_text(part, shape.item or shape, is_part=True) for part in value)
    text = "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
    return _quoted(text) if is_part else text


def from_text(text: str, shape: r.Shape, *, is_part: bool = False) -> Any:
    """Raises `ValueError`, saying what is needed."""
    if not (text := text.strip()):
        return None
    if shape.kind == r.MAPPING and shape.item:
        pairs = [_split(part, ":") for part in _split(text, ";")]
        if any(len(pair) < 2 for pair in pairs):
            raise ValueError('needs names and values, as in "name: value; other: value".')
        return {_unquoted(k): from_text(":".join(v), shape.item, is_part=True) for k, *v in pairs}
    if shape.item:
        return [
            from_text(part, shape.item, is_part=True)
            for part in _split(text, ";" if shape.item.item else ",")
        ]
    if shape.kind in (r.NUMBER, r.WHOLE):
        number = to_number(text)
        return int(number) if number.is_integer() else number
    if shape.kind == r.ANY and not re.fullmatch(_QUOTED, text):
        parts = _split(text, ",")
        return (
            [from_text(part, shape, is_part=True) for part in parts]
            if parts[1:]
            else Plain(text).value
        )
    return _unquoted(text) if is_part else text


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[,;:"]|^\s|\s$', text) else text


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, text) else text


def _split(text: str, mark: str) -> list[str]:
    parts = re.findall(rf"(?:{_QUOTED}|[^{mark}])+", text)
    return [part.strip() for part in parts if part.strip()]
