"""Selects the variables of a file that make up the recording."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, listing, suggest
from neurotic_like.readers.formats.arrays import not_waveforms
from neurotic_like.readers.formats.arrays.lazy_array import Stored
from neurotic_like.readers.formats.arrays.timing import states_timing
from neurotic_like.readers.formats.arrays.variables import Key, Variables
from neurotic_like.readers.questions import RATE, UNITS, NeedsOptions, Question

MAX_CHOICES = 200
MAX_COMPARED = 2**22  # values, when looking for copies

_MINOR = 10  # times shorter and smaller than the largest array: settings, event times and the like


def choose(
    path: Path, variables: Variables, wanted: Any, has_rate: bool
) -> tuple[list[Key], list[str]]:
    """The variables to show, and notices of what was left out."""
    if wanted is not None:
        groups = [_named(path, variables, name) for name in _names(variables, wanted)]
        if all(len(group) == 1 for group in groups) or len(groups) > 1:
            return list(dict.fromkeys(key for group in groups for key in group)), []
        arrays, notices = {key: variables.arrays[key] for key in groups[0]}, []
    else:
        kinds = not_waveforms.among(variables)
        arrays = {key: array for key, array in variables.signals.items() if key not in kinds}
        reasons = list(variables.unreadable.values())[:3]
        for kind in dict.fromkeys(kinds.values()):
            names = listing(variables.name(key) for key in kinds if kinds[key] == kind)
            reasons.append(
                f"{names} is taken for {kind} by its name, and is not shown as a waveform. If it "
                'is one, name it as "variable" in io_args.'
            )
        if not arrays:
            advice = " ".join(reasons) or "Check that it is the right file."
            raise InputError(f"{path} has no array of samples that can be read. {advice}")
        # HFOApp's start time is an object in every one of its files, and is not missed.
        notices = [f"In {path.name}, {r}" for r in reasons if not r.startswith('"start_clock"')]
    largest = max(arrays.values(), key=lambda array: array.size)
    chosen = [key for key, array in arrays.items() if not _is_minor(array, largest)]
    own_rates = [k for k, a in arrays.items() if a.is_vector and states_timing(variables, k, True)]
    if set(chosen) <= set(own_rates):  # a struct for each channel, as Spike2 exports them
        chosen = own_rates
    elif not _belong_together([arrays[key] for key in chosen]):
        if not _are_copies([arrays[key] for key in chosen]):
            raise _unclear(path, variables, arrays, has_rate)
        names = listing(map(variables.name, chosen))
        notices.append(f"In {path.name}, {names} hold the same numbers. The first is shown.")
        arrays = {key: array for key, array in arrays.items() if key not in chosen[1:]}
        chosen = chosen[:1]
    if others := [variables.name(key) for key in arrays if key not in chosen]:
        notices.append(
            f"Of {path.name}, {listing(map(variables.name, chosen))} is shown and "
            f'{listing(others)} is not. To choose, use "variable" in io_args.'
        )
    return chosen, notices


def _names(variables: Variables, wanted: Any) -> list[str]:
    if isinstance(wanted, list | tuple) and wanted:
        return [str(name) for name in wanted]
    is_whole = any(variables.name(key) == wanted for key in variables.values)
    return [str(wanted)] if is_whole else [name.strip() for name in str(wanted).split(",")]


def _named(path: Path, variables: Variables, name: str) -> list[Key]:
    """The array of that name, or those in the struct, cell or group of that name."""

    def spelled(text: str) -> str:  # s(2).x, s{2}.x and /s{2}/x are the same
        return re.sub(r"\((\d+)\)", r"{\1}", text).replace("/", ".").strip(".")

    goal = spelled(name)
    names = {key: spelled(variables.name(key)) for key in variables.values}
    found = [key for key in variables.arrays if names[key] == goal]
    found = found or [k for k in variables.signals if names[k].startswith((goal + ".", goal + "{"))]
    if found:
        return found
    for key, reason in variables.unreadable.items():
        if names[key] == goal:
            raise InputError(f"In {path}, {reason}")
    advice = suggest(name, map(variables.name, variables.signals))
    raise InputError(f'{path} has no array of samples named "{name}". {advice}')


def _is_minor(array: Stored, largest: Stored) -> bool:
    if array.is_vector and array.length < largest.length and array.length in largest.shape:
        return True  # one value for each channel
    return array.size * _MINOR <= largest.size and array.length * _MINOR <= largest.length


def _belong_together(arrays: list[Stored]) -> bool:
    """Vectors of one length, with at most one matrix of that length."""
    matrices = [array for array in arrays if not array.is_vector]
    if len(arrays) > 1 and any(sum(n > 1 for n in matrix.shape) > 2 for matrix in matrices):
        return False
    return len({array.length for array in arrays}) == 1 and len(matrices) <= 1


def _are_copies(arrays: list[Stored]) -> bool:
    first = arrays[0]
    if first.size > MAX_COMPARED or any(a.shape != first.shape or a.present for a in arrays):
        return False
    return all(np.array_equal(first.values(), a.values(), equal_nan=True) for a in arrays[1:])


def _unclear(
    path: Path, variables: Variables, arrays: dict[Key, Stored], has_rate: bool
) -> NeedsOptions:
    keys = sorted(arrays, key=lambda key: -arrays[key].size)[:MAX_CHOICES]
    by_length: dict[int, list[str]] = {}
    for key in keys:
        if arrays[key].is_vector:
            by_length.setdefault(arrays[key].length, []).append(variables.name(key))
    choices = [variables.name(key) for key in keys]
    choices += [", ".join(names) for names in by_length.values() if len(names) > 1]
    example = choices[0] if re.fullmatch(r"[\w./]+", choices[0]) else f'"{choices[0]}"'
    questions, reason = [Question("variable", "Variable", example, choices)], ""
    if not has_rate and not any(states_timing(variables, key) for key in keys):
        questions, reason = [*questions, RATE, UNITS], ", and does not state its sampling rate"
    rows = [[variables.name(key), " × ".join(map(str, arrays[key].shape))] for key in keys]
    reason = f"holds several arrays that could be the recording{reason}"
    return NeedsOptions(path, reason, questions, [["Variable", "Size"], *rows])
