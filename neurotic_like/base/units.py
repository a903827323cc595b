"""Tidies and converts physical units, which are kept as text and interpreted by `quantities`."""

import re
from functools import cache, lru_cache
from typing import Any

_SPELLINGS = {
    "uv": "uV", "microv": "uV", "microvolt": "uV", "microvolts": "uV",
    "mv": "mV", "millivolt": "mV", "millivolts": "mV",
    "v": "V", "volt": "V", "volts": "V",
    "nv": "nV", "sec": "s", "msec": "ms", "hz": "Hz", "degc": "degC", "°c": "degC", "°": "deg",
    "dimensionless": "", "n/a": "", "none": "",
}  # fmt: skip

# `quantities` evaluates its argument, so only short products of names with small powers reach it.
_FACTOR = r"(?:[A-Za-z_%]+|1)(?:(?:\*\*|\^)-?\d)?"
_SAFE = re.compile(rf"{_FACTOR}(?:[*/](?:{_FACTOR}|\({_FACTOR}(?:\*{_FACTOR})*\))){{0,5}}")


def tidy(units: str) -> str:
    """The usual spelling: "µV" and "microvolts" are "uV". Empty means unknown."""
    units = units.replace("µ", "u").replace("μ", "u").replace("·", "*").strip(" \x00")
    return _SPELLINGS.get(units.lower(), units)


def pretty(units: str) -> str:
    """The spelling for a label."""
    return re.sub(r"\bu(?=[A-Zsm]\b)", "µ", units).replace("*", "·")


@cache
def _quantities() -> Any:
    import quantities as pq

    for symbol, name, size in [
        ("nV", "nanovolt", 1e-9 * pq.V),
        ("mN", "millinewton", 1e-3 * pq.N),
        ("uN", "micronewton", 1e-6 * pq.N),
    ]:
        try:
            pq.unit_registry[symbol]
        except LookupError:
            setattr(pq, symbol, pq.UnitQuantity(name, size, symbol=symbol))
    return pq


@lru_cache(maxsize=512)
def as_quantity(units: str) -> Any | None:
    """One of `units` as a quantity, or None if the text is no unit that `quantities` knows."""
    pq = _quantities()
    text = tidy(units).replace(" ", "")
    if not text:
        return pq.Quantity(1.0)
    if not _SAFE.fullmatch(text):
        return None
    try:
        return pq.Quantity(1.0, text)
    except Exception:  # the evaluator raises many kinds
        return None


@lru_cache(maxsize=512)
def factor(source: str, target: str) -> float | None:
    """The factor from `source` to `target`; None if they measure different things."""
    if tidy(source) == tidy(target):
        return 1.0
    have, want = as_quantity(source), as_quantity(target)
    if have is None or want is None or not tidy(source) or not tidy(target):
        return None
    try:
        return float(f"{float(have.rescale(want.units).magnitude):.15g}")
    except ValueError:
        return None


def of_quantity(quantity: Any) -> tuple[str, float]:
    """The units of a quantity as text, and the factor that takes its numbers to them."""
    text = tidy(quantity.dimensionality.string)
    if as_quantity(text) is not None:
        return text, 1.0
    for plain in ("V", "A", "N"):  # such as CompoundUnit("0.195*uV")
        try:
            return plain, float(quantity.units.rescale(plain).magnitude)
        except ValueError:
            continue
    return text, 1.0
