"""Takes in other computers' logs, and corrects what was inferred from tables before they came."""

import math
from collections import Counter
from collections.abc import Iterator

from neurotic_like.annotations.history import (
    MERGE,
    RETURN,
    Change,
    History,
    Log,
    Place,
    Revision,
    RowState,
)
from neurotic_like.annotations.matching import Likeness, match_rows
from neurotic_like.annotations.merging import CommonBase, DraftRevision, bring_back, is_set_aside
from neurotic_like.annotations.model import Annotation


def merge_logs(history: History) -> Iterator[Revision]:
    """The revisions that take in the other logs. Each must be appended before the next is made."""
    own, newest = history.own, dict[Annotation, tuple[Change, Place]]()
    read = {
        name: len(log.revisions)
        for name, log in history.logs.items()
        if log is not own and len(log.revisions) > history.merged[name]
    }
    if not read:
        return
    for name in read:
        log = history.logs[name]
        for position in range(history.merged[name], read[name]):
            for change in log.revisions[position].changes:
                known = newest[change.row][0].state if change.row in newest else None
                if change.state > (known or own.state(change.row)):
                    newest[change.row] = change, Place(log, position)
    changes = [
        Change(row, RowState(change.state.generation + 1, own.rows[row]))
        if change.state.copies < own.rows[row] and _was_unaware(history, row, place)
        else change
        for row, (change, place) in newest.items()
    ]
    history.merged |= Counter(read)
    if changes:  # a bare receipt would call for another from the other side, without end
        yield Revision(MERGE, tuple(changes), read=read)
        # Someone is still at work on marks that were set aside here.
        if revision := bring_back(history, own.timelines):
            yield revision
    for place in list(history.tables):
        if corrections := tuple(_unfounded(history, place)):
            yield Revision(RETURN, corrections)
        if corrections := _recognized(history, place):
            yield Revision(MERGE, corrections)
    if corrections := tuple(dict.fromkeys(_overtaken(history))):
        yield Revision(MERGE, corrections)


def _overtaken(history: History) -> Iterator[Change]:
    """Remove rows that were brought back while a person was changing or deleting them."""
    own = history.own
    for row, state, _ in (change for revision in history.returns for change in revision.changes):
        for maker, at in history.edits.get((row, state.generation - 1), ())[:1]:
            if own.state(row) == state and maker.state(row, at).copies < state.copies:
                yield own.change(row, maker.state(row, at).copies)


def _was_unaware(history: History, row: Annotation, removal: Place) -> bool:
    """Whether another computer removed a row without meaning ours.

    Its table may have been out of reach. Or it made the same row and undid that, as happens when
    two people accept one proposal.
    """
    own, log = history.own, removal.log
    if is_set_aside(log.revisions[removal.position]):
        return True
    makers = dict(history.edits.get((row, own.state(row).generation), ()))
    past = log.revisions[: removal.position + 1]
    return (
        own in makers
        and log in makers
        and all(r.read.get(own.name, 0) <= makers[own] for r in past)
    )


def _table_at(place: Place) -> list[Annotation]:
    """The rows of the table that a revision was inferred from, as far as they were marks."""
    log, position = place
    revision = log.revisions[position]
    before = (row for row in log.timelines if log.state(row, position - 1).copies)
    came = (row for row, state, _ in revision.changes if state.copies)
    return list({*before, *came} - revision.lacked)


def _unfounded(history: History, place: Place) -> Iterator[Change]:
    """Undo what was inferred from a table, where the logs now show that nobody did it."""
    own, (log, position) = history.own, place
    revision = log.revisions[position]
    standing = [
        (row, state)
        for row, state, _ in revision.changes
        if own.state(row) == state and (row, state.generation) not in history.edits
    ]
    if savers := history.saves.get(revision.digest):
        for row, state in standing:
            saved = max(saver.state(row, at) for saver, at in savers)
            before = max(saved, log.state(row, position - 1))
            is_spelling = history.spellings.get(row) in own.rows
            is_wrong = saved.generation < state.generation and before.copies != state.copies
            if is_wrong and not is_spelling:
                yield own.change(row, before.copies)
        return
    heirs = {p: row for row, _, p in revision.changes if p and history.parents.get(row) == p}
    # Two computers may each have given up another form of one mark.
    stranded = [row for row, _ in standing if heirs.get(row) in history.spellings]
    for row in history.without_trace(stranded):
        yield own.change(row, log.state(row, position - 1).copies)
    doubtful = [
        (row, state)
        for row, state in standing
        if (row, state.generation - 1) in history.edits and row not in heirs
    ]
    if doubtful and not is_set_aside(revision):
        base = CommonBase(history, _table_at(place))
        for row, state in doubtful:
            maker, at = history.edits[row, state.generation - 1][0]
            copies = maker.state(row, at).copies
            if copies != state.copies and not base.includes(row, state.generation - 1):
                yield own.change(row, copies)


def _recognized(history: History, place: Place) -> tuple[Change, ...]:
    """Join rows of a spreadsheet's table to marks whose making has only now become known."""
    own, (log, position) = history.own, place
    revision = log.revisions[position]
    strangers = {
        row
        for row, state, _ in revision.changes
        if state == own.state(row) == (1, 1) and (row, 1) not in history.edits
    }
    if not strangers or revision.digest in history.saves:
        return ()
    unlinked = {r for r in strangers if r not in history.parents or history.parents[r] in own.rows}

    def first_known(other: Log, row: Annotation) -> float:
        return other.timelines[row][0][0] if row in other.timelines else math.inf

    # A mark that was made by someone who already had a row cannot be the source of that row.
    others = [other for other in history.logs.values() if other is not log]
    late = {
        row
        for other in others
        for met in [max((first_known(other, row) for row in unlinked), default=0)]
        for row, ((at, state), *_) in other.timelines.items()
        if at < met and state.copies and not log.state(row, position).generation
    }
    if not late:
        return ()
    spelt = {mark: row for row, state, mark in revision.changes if mark and not state.copies}
    marks = _table_at(place)
    rows = [spelt.get(mark, mark) for mark in marks]
    known = Counter([*(row for row in marks if row not in unlinked), *sorted(late)])
    # Between two spreadsheets' rows, only rounding shows which came from which.
    matches = [
        match
        for match in match_rows(rows, known, own.rows, {})[0]
        if match.row in unlinked
        and any(first_known(o, match.known) < first_known(o, match.row) for o in others)
        and (match.likeness is Likeness.ROUNDED or (match.known, 1) in history.edits)
    ]
    draft = DraftRevision(history)
    for match in matches:
        draft.add(match.row, -1)
    draft.settle(matches)
    return draft.changes()
