"""Decodes the texts inside binary files, which are ended or padded by zero bytes."""

from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.base.text import Text, decode, find_encoding


def text_of(raw: bytes, name: str = "A text in the header") -> str:
    """What follows the first zero is left over from an earlier text. `name` is for the error."""
    return decode(raw.partition(b"\0")[0], name).content.strip()


def field_text(raw: bytes) -> str:
    """Like `text_of`, where a garbled label is no reason to refuse a recording."""
    try:
        return text_of(raw)
    except InputError:
        return raw.partition(b"\0")[0].decode("latin-1").strip()


def padded_text(raw: bytes, path: Path) -> Text:
    """Text with zero bytes as padding, which `decode` would take for a binary file."""
    is_wide = find_encoding(raw.rstrip(b"\0"))[0].startswith(("utf-16", "utf-32"))
    return decode(raw if is_wide else raw.replace(b"\0", b""), str(path))
