"""Converts the colours that people write to hexadecimal codes."""

import re

# pyqtgraph's one-letter colours, which neurotic's descriptors use.
_LETTERS = {
    "b": "#0000ff", "g": "#00ff00", "r": "#ff0000", "c": "#00ffff", "m": "#ff00ff",
    "y": "#ffff00", "k": "#000000", "w": "#ffffff", "d": "#969696", "l": "#c8c8c8", "s": "#646496",
}  # fmt: skip


def to_hex(color: str) -> str | None:
    """`#rrggbb` or `#rrggbbaa` for a letter, a hex code or a CSS name; else None."""
    color = color.strip().lower()
    if color in _LETTERS:
        return _LETTERS[color]
    digits = color.removeprefix("#")
    if re.fullmatch(r"[0-9a-f]{3,4}", digits):
        return "#" + "".join(2 * digit for digit in digits)
    if re.fullmatch(r"[0-9a-f]{6}([0-9a-f]{2})?", digits):
        return "#" + digits
    from matplotlib.colors import CSS4_COLORS

    return str(CSS4_COLORS[color]).lower() if color in CSS4_COLORS else None
