"""Decodes text files in whatever encoding an editor may have saved them."""

import codecs
import locale
import re
from dataclasses import dataclass
from pathlib import Path

from neurotic_like.base.errors import InputError, cause

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_ALPHABETS = ["cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949"]


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stray", _as_western)


@dataclass(frozen=True)
class Text:
    """The decoded content of a text file, with its encoding."""

    content: str  # every line ends with \n alone
    encoding: str
    guessed: bool  # the file neither marks its encoding nor is UTF-8

    def doubt(self, name: str) -> str | None:
        """What to tell the user if the encoding had to be guessed."""
        if not self.guessed:
            return None
        sample = re.search(r"[\w ]{0,12}[^\x00-\x7f]+\w{0,12}", self.content)
        return (
            f"{name} is not clean UTF-8, so it was read as {self.encoding}. If "
            f'"{sample.group().strip() if sample else ""}" is not what you wrote, save it as UTF-8.'
        )


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose a file in it.")
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Choose a saved file.")
        if size > limit:
            raise InputError(
                f"{path} is too large: {size / 2**20:.1f} MiB, and the limit for this kind of "
                f"file is {limit / 2**20:g} MiB. Check that it is the right file, or split it."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {cause(error)}. Check its name, folder and permissions."
        ) from error


def read_text(path: Path, limit: int) -> Text:
    return decode(read_bytes(path, limit), str(path))


def decode(raw: bytes, name: str) -> Text:
    encoding, guessed = find_encoding(raw)
    try:
        content = raw.decode(encoding, "stray" if guessed else "strict")
    except UnicodeError as error:
        raise InputError(
            f"{name} is damaged, or is not text ({encoding} fails). Save it again as UTF-8 text."
        ) from error
    content = content.lstrip("\ufeff").rstrip("\x00\x1a")  # padding, and DOS's end-of-file mark
    if "\x00" in content:
        raise InputError(f"{name} is not a text file. Check that it is the right file.")
    for line_end in ("\r\r\n", "\r\n", "\r"):  # the first comes of converting twice
        content = content.replace(line_end, "\n")
    return Text(content, encoding, guessed)


def find_encoding(raw: bytes) -> tuple[str, bool]:
    """The encoding of `raw`, and whether it is a guess."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding, False
    head = raw[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return ("utf-16-be" if even > odd else "utf-16-le"), False
    if _fits(raw, "utf-8"):
        return "utf-8", False
    return _legacy_encoding(raw), True


def _fits(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True


def _legacy_encoding(raw: bytes) -> str:
    # Statistical detectors go wrong on a few accents or a lone µ, the commonest case by far.
    # Only whole words outside ASCII point to another alphabet.
    as_utf8 = raw[: 2**20].decode("utf-8", "replace")
    strays = as_utf8.count("\ufffd")
    if strays < len(re.findall(r"[\xa0-\u017f\u0391-\u044f]", as_utf8)) or strays * 8 < sum(
        not character.isascii() for character in as_utf8
    ):
        return "utf-8"  # with a few bytes pasted in from elsewhere
    lines = b"\n".join(re.findall(rb"(?m)^.*[\x80-\xff].*", raw[: 2**20])[:500])
    if re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xff]){3}", lines):
        from charset_normalizer import from_bytes

        if (likely := _by_byte_ranges(lines)) and _fits(raw, likely):
            return likely
        for match in from_bytes(lines, cp_isolation=_OTHER_ALPHABETS):
            if _fits(raw, match.encoding):
                return match.encoding
    # Mac OS keeps its small accented letters where Windows has rare symbols.
    if not _fits(raw, "cp1252") or re.search(rb"[a-z][\x87-\x8f\x9a\x9f]", lines):
        return "mac_roman"
    return "cp1252"


def _by_byte_ranges(lines: bytes) -> str | None:
    """Labels are too short for statistics, but each script's common letters have telltale bytes."""
    own = codecs.lookup(locale.getencoding()).name
    if own in ("cp1251", "cp1253", "cp932", "gbk", "cp950", "cp949") and _fits(lines, own):
        return own  # a Windows user's own code page
    high = bytes(byte for byte in lines if byte > 0x7F)
    if sum(byte >= 0xE0 for byte in high) > 0.7 * len(high):
        return "cp1251"
    if _fits(lines, "gb2312"):  # Korean fits too, but its syllables all start below 0xC9
        is_korean = len(set(high[::2])) > 4 and all(0xB0 <= byte <= 0xC8 for byte in high[::2])
        return "cp949" if is_korean else "gb18030"
    return None


def without_login(url: str) -> str:
    """For messages and logs, in case a password was written into the address."""
    return re.sub(r"(?i)^((?:https?|ftp)://)[^/]*@", r"\1", url)
