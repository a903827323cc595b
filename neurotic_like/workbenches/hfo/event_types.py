"""Defines the types and the feature columns that make an annotation an HFO."""

from collections.abc import Sequence
from functools import lru_cache

from neurotic_like.annotations.model import Annotation

KINDS = ("gamma", "ripple", "fastripple", "ultrafast", "spike")
FEATURES = ("Frequency (Hz)", "Cycles", "Peak z", "Band low (Hz)", "Band high (Hz)")


@lru_cache(1024)
def kinds_in(text: str) -> tuple[str, ...]:
    """Of "ripple; spike". Empty if the text has any other word."""
    words = {
        word.strip().lower().replace(" ", "").replace("γ", "gamma") for word in text.split(";")
    }
    return tuple(kind for kind in KINDS if kind in words) if words <= set(KINDS) else ()


def kinds_of(row: Annotation) -> tuple[str, ...]:
    """From its type; or from its label, where its type is the name of a detector."""
    labelled = kinds_in(row.label) if has_features(row) else ()
    return labelled if labelled and row.type == row.source else kinds_in(row.type) or labelled


def has_features(row: Annotation) -> bool:
    return any(name == FEATURES[-1] for name, _ in row.extra)


def kind_of_band(low: float, high: float) -> str:
    middle = (low + high) / 2
    return KINDS[sum(middle >= border for border in (80, 250, 500))]


def as_extra(features: Sequence[float]) -> tuple[tuple[str, str], ...]:
    """In the order of `FEATURES`. One that is not a number is left out."""
    cells = zip(FEATURES, features, strict=True)
    return tuple(sorted((name, f"{round(x, 2) + 0.0:.10g}") for name, x in cells if x - x == 0))
