"""Puts the chosen arrays together with their rates, labels and units."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.readers import matrix
from neurotic_like.readers.formats.arrays.layout import CHANNELS_IN, MAX_CHANNELS, planes_of
from neurotic_like.readers.formats.arrays.lazy_array import Plane
from neurotic_like.readers.formats.arrays.selection import choose
from neurotic_like.readers.formats.arrays.timing import states_timing, time_vector, timing_for
from neurotic_like.readers.formats.arrays.truncation import what_is_there
from neurotic_like.readers.formats.arrays.values import number, texts
from neurotic_like.readers.formats.arrays.variables import Key, Variables
from neurotic_like.readers.questions import GAIN, RATE, UNITS, NeedsOptions, given_gain, given_rate

OPTIONS = ("variable", CHANNELS_IN.key, GAIN.key, *matrix.OPTIONS)


def from_arrays(
    path: Path, tree: Mapping[Any, Any], options: Mapping[str, Any], separator: str = "."
) -> Recording:
    """`tree` holds what `values.py` describes. `separator` joins the parts of a name."""
    variables = Variables(tree, separator)
    keys, notices = choose(path, variables, options.get("variable"), bool(given_rate(options)))
    if len(keys) > MAX_CHANNELS:
        raise InputError(f'{path} holds {len(keys):,} arrays. Name some as "variable" in io_args.')
    parts = []
    for key in keys:
        try:
            parts.append(_sweeps(path, variables, key, keys, options, notices))
        except NeedsOptions as asked:  # show every vector in the preview, not only the first
            arrays = [variables.arrays[key] for key in keys]
            if asked.preview and all(array.is_vector and not array.present for array in arrays):
                planes = [Plane(a, a.shape.index(a.length)) for a in arrays]
                columns = list(map(matrix.Column, map(variables.name, keys), planes))
                asked.preview = matrix.preview(columns, min(array.length for array in arrays))
            is_counts = any(array.dtype.kind in "iu" for array in arrays)
            if is_counts and UNITS in asked.questions and given_gain(options) is None:
                questions = [*asked.questions, GAIN]
                raise NeedsOptions(path, asked.reason, questions, asked.preview) from None
            raise
    if len({len(part) for part in parts}) > 1:
        raise InputError(
            f'{path} holds arrays with different sweeps. Name one as "variable" in io_args.'
        )
    sweeps = [
        Sweep([s for sweep in row for s in sweep.signals]) for row in zip(*parts, strict=True)
    ]
    sweeps, missing = what_is_there(path, sweeps)
    return Recording(sweeps, notices=list(dict.fromkeys(notices + missing)), files=[path])


def _sweeps(
    path: Path,
    variables: Variables,
    key: Key,
    chosen: list[Key],
    options: Mapping[str, Any],
    notices: list[str],
) -> list[Sweep]:
    array, name, given = variables.arrays[key], variables.name(key), given_rate(options)
    times, labels = time_vector(variables, key), _lists(variables, "labels", key)
    planes, doubts = planes_of(
        path,
        name,
        array,
        options.get(CHANNELS_IN.key),
        times.value.size if times else None,
        {len(names) for names in labels},
        () if given or states_timing(variables, key) else (RATE, UNITS),
    )
    timing = timing_for(path, variables, key, planes[0], given)
    notices += doubts + timing.notices
    gain, offset = _scale(path, variables, key, given_gain(options), notices)
    planes = [replace(plane, gain=gain, offset=offset) for plane in planes]

    width, first = planes[0].width, int(timing.is_first_column)
    is_alone = len(chosen) == 1 or variables.only_signal(key[:-1]) == key
    prefix = name if sum(not variables.arrays[k].is_vector for k in chosen) > 1 else "Column"
    names = [name] if array.is_vector else [f"{prefix} {i}" for i in range(width)]
    if is_alone or not array.is_vector:
        names = _for_each(labels, width, first) or names
    stated = _lists(variables, "units", key)
    shared = [found * width for found in stated if len(found) == 1]
    unit_texts = _for_each(stated + shared, width, first) or [""] * width

    sweeps: list[Sweep] = []
    for plane in planes:
        columns = [
            matrix.Column(names[i], plane, i, units.tidy(unit_texts[i]))
            for i in range(first, width)
        ]
        length = array.shape[plane.time_axis]
        part = matrix.from_columns(
            path,
            columns,
            length,
            options,
            rate=timing.rate,
            times=timing.times,
            t_start=timing.t_start,
        )
        sweeps += part.sweeps
        notices += part.notices
    return sweeps


def _scale(
    path: Path, variables: Variables, key: Key, given: float | None, notices: list[str]
) -> tuple[float, float]:
    """Gain and offset. Only Spike2's export is known to mean that its `scale` is yet to apply."""
    if given is not None or variables.arrays[key].dtype.kind not in "iu":
        return given or 1.0, 0.0
    scale, offset, interval = (
        number(variables.values.get((*key[:-1], field)))
        for field in ("scale", "offset", "interval")
    )
    if key[-1] == "values" and scale and interval:
        return scale, offset or 0.0
    for fact in (fact for facts in variables.facts("gain", key) for fact in facts):
        notices.append(
            f'In {path.name}, "{variables.name(key)}" is shown as stored, not times '
            f'"{variables.name(fact.key)}". To scale it, give {GAIN.key} in io_args.'
        )
    return 1.0, 0.0


def _lists(variables: Variables, role: str, key: Key) -> list[list[str]]:
    """The texts that may describe the channels of `key`, nearest first."""
    near = [fact for facts in variables.facts(role, key) for fact in facts]
    found = [
        texts(fact.value)
        for fact in near + variables.in_headers(role, key)
        # Only beside Spike2's `values` is a title that of the channel.
        if isinstance(fact.value, str | list)
        and (fact.key[-1].lower() != "title" or key[-1] == "values")
    ]
    return list(filter(any, found))


def _for_each(lists: list[list[str]], width: int, first: int) -> list[str] | None:
    """The first list with a text for each column. That of the times may be left out."""
    fitting = (found for found in lists if len(found) in (width, width - first))
    return next(([""] * (width - len(found)) + found for found in fitting), None)
