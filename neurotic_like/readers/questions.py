"""Lets a reader ask the user for what a file does not state, so that nothing is assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, listing
from neurotic_like.descriptor.fields import to_number

MIN_RATE, MAX_RATE = 1e-6, 1e8  # Hz


@dataclass(frozen=True)
class Question:
    """An option that a reader needs from the user, such as the sampling rate."""

    key: str  # in `io_args`
    title: str  # beside its field in the dialog
    example: str  # a value, as it would be typed in YAML
    choices: Sequence[str] = ()  # if there are none, it is typed
    is_required: bool = True


RATE = Question("sampling_rate", "Sampling rate (Hz)", "1000")
UNITS = Question("units", "Unit", "mV", is_required=False)
GAIN = Question("signal_gain", "Units per step", "1", is_required=False)


class NeedsOptions(InputError):
    """Raised if a file cannot be read until the user answers some questions.

    The window shows the questions in a dialog; elsewhere the message names `io_args`.

    `reason` follows the file's name, as in "does not state its sampling rate". `preview` is a few
    rows of cells, the first of them headings.
    """

    def __init__(
        self,
        path: Path,
        reason: str,
        questions: Sequence[Question],
        preview: Sequence[Sequence[str]] = (),
    ) -> None:
        self.path, self.reason, self.questions, self.preview = path, reason, questions, preview
        example = ", ".join(f"{question.key}: {question.example}" for question in questions)
        choices = [f" {q.key} is one of {listing(q.choices)}." for q in questions if q.choices]
        super().__init__(
            f"{path} {reason}. Say so in a descriptor, with your own values, like "
            f"io_args: {{{example}}}.{''.join(choices)}"
        )

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self.path, self.reason, self.questions, self.preview)


def number_option(options: Mapping[str, Any], key: str, units: str = "") -> float | None:
    """A number from `io_args`. A script may give it as a quantity, which is taken in `units`."""
    value = options.get(key)
    if value is None:
        return None
    try:
        return to_number(float(value.rescale(units)) if hasattr(value, "rescale") else value)
    except ValueError as error:
        raise InputError(f"{key} in io_args {error}") from None


def gap_tolerance_ms(options: Mapping[str, Any]) -> float | None:
    milliseconds = number_option(options, "gap_tolerance_ms", "ms")
    if milliseconds is not None and milliseconds < 0:
        raise InputError(f"gap_tolerance_ms in io_args must be 0 or more, not {milliseconds:g}.")
    return milliseconds


def given_gain(options: Mapping[str, Any]) -> float | None:
    gain = number_option(options, GAIN.key)
    if gain == 0:
        raise InputError("signal_gain in io_args multiplies each sample, so it cannot be 0.")
    return gain


def given_rate(options: Mapping[str, Any]) -> float | None:
    rate = number_option(options, RATE.key, "Hz")
    if rate is not None and rate <= 0:
        raise InputError(f"sampling_rate in io_args must be greater than 0, not {rate:g}.")
    if rate is not None and not MIN_RATE <= rate <= MAX_RATE:
        raise InputError(
            f"sampling_rate in io_args is in Hz, from {MIN_RATE:g} to {MAX_RATE:g}, not {rate:g}. "
            "Give the number of samples in one second."
        )
    return rate
