"""Parses English month names, where `strptime` would expect the user's language."""

_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def month_number(name: str) -> int:
    """Raises `ValueError`."""
    return _NAMES.index(name[:3].lower()) + 1
