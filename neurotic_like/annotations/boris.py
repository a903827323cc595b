"""Reads the tabular exports of BORIS, which give an interval as a START and a STOP row."""

from dataclasses import replace

from neurotic_like.annotations import columns as c
from neurotic_like.annotations.model import ACCEPTED, PERSON, Annotation
from neurotic_like.annotations.table import Table
from neurotic_like.base.cells import parse_time
from neurotic_like.base.errors import InputError, suggest

_STEP = "Behavior type"  # "Status" before version 8
_SUBJECT = "Subject"
_STEPS = {"START", "STOP", "POINT", "STATE"}
_OBSERVATION, _OFFSET, _MEDIA = "Observation id", "Time offset (s)", "Media"

KIND = "BORIS"


def _step(row: Annotation) -> str:
    return next(
        (text for name, text in row.extra if name.lower() == _STEP.lower()), row.status
    ).upper()


def is_boris(table: Table) -> bool:
    return bool(table.rows) and all(_step(row) in _STEPS for row in table.rows)


def paired(table: Table, name: str) -> Table:
    """The behaviour becomes the type, and the subject the label."""
    rows, lone = [], []
    begun: dict[tuple[object, ...], list[Annotation]] = {}
    for row in table.rows:
        cells = {key: text for key, text in row.extra if key.lower() != _STEP.lower()}
        mark = Annotation(
            row.start,
            row.end,
            row.type,
            row.label or cells.get(_SUBJECT, ""),
            row.channel,
            PERSON,
            ACCEPTED,
        )
        mark = mark.with_extra(cells | ({} if row.source == PERSON else {_MEDIA: row.source}))
        waiting = begun.setdefault((cells.get(_OBSERVATION), cells.get(_SUBJECT), row.type), [])
        if _step(row) == "START":
            waiting.append(mark)
        elif _step(row) != "STOP":
            rows.append(mark)
        elif earlier := [start for start in waiting if start.start <= mark.start]:
            # One behaviour may run twice at once, with different modifiers.
            start = max(earlier, key=lambda start: _modifiers(start) == _modifiers(mark))
            waiting.remove(start)
            rows.append(_joined(start, mark))
        else:
            lone.append(mark)
    lone += [mark for waiting in begun.values() for mark in waiting]
    notices = [
        f'{name}: "{mark.type}" at {mark.start:g} s has a START or a STOP but not both, so '
        "it is an instant here. Complete it in BORIS."
        for mark in sorted(lone)[:10]
    ]
    columns = [
        k for k in table.own_columns if k not in (c.STATUS, c.SOURCE) and k.lower() != _STEP.lower()
    ]
    return replace(
        table,
        rows=sorted(rows + lone),
        columns=columns,
        notices=table.notices + notices,
        kind=KIND,
    )


def observations(table: Table) -> dict[str, str]:
    """The names of the observations in a table, each with the text that names its videos."""
    cells = (dict(row.extra) for row in table.rows)
    return {own[_OBSERVATION]: own.get(_MEDIA, "") for own in cells if _OBSERVATION in own}


def of_observation(table: Table, observation: str, name: str) -> Table:
    """The table with the rows of one observation."""
    if table.rows and observation not in (known := observations(table)):
        raise InputError(
            f'{name} has no observation "{observation}". {suggest(observation, known)}'
        )
    return replace(table, rows=[r for r in table.rows if (_OBSERVATION, observation) in r.extra])


def time_offset(table: Table, row: Annotation) -> float:
    """What BORIS has added to the time in the video. Before version 8, the title states it."""
    if table.kind != KIND:
        return 0.0
    stated = dict(row.extra) | {cells[0].strip(): cells[1] for cells in table.title if cells[1:]}
    return parse_time(stated.get(_OFFSET, "").replace(",", ".")) or 0.0


def offset_notices(table: Table, name: str) -> list[str]:
    offsets = {time_offset(table, row) for row in table.rows} - {0}
    return [
        f"{name}: its times include BORIS's time offset of {offset:g} s. That is taken off only "
        "where they are imported as counting from the start of the video."
        for offset in sorted(offsets)[:3]
    ]


def _modifiers(row: Annotation) -> list[tuple[str, str]]:
    return [item for item in row.extra if item[0].lower().startswith("modifier")]


def _joined(start: Annotation, stop: Annotation) -> Annotation:
    first = dict(start.extra)
    last = {name: text for name, text in stop.extra if first.get(name) != text}
    return start._replace(end=stop.start).with_extra(
        {f"{name} at stop" if name in first else name: text for name, text in last.items()}
    )
