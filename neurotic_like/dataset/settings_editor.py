"""The one route by which an open dataset's settings change: checked, undoable and crash-safe."""

import json
import logging
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import write_atomically
from neurotic_like.base.folders import data_folder, key_of
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError, Entry, Settings
from neurotic_like.pipeline import Effort

FORMAT_VERSION = 1  # of the draft

Changes = Mapping[str, Any]  # by descriptor key, as they would be written; None removes a key

_log = logging.getLogger(__name__)


class _Undo(NamedTuple):
    """How to take back one change."""

    changes: Changes
    is_saved: bool  # whether the change went to the descriptor at once
    depth: int  # how many edits of marks came before it


def written(settings: Settings, key: str) -> Any:
    """The value of a key as it would be written; None if it is not given."""
    return settings.model_dump(include={key}, exclude_unset=True).get(key)


class SettingsEditor:
    """Holds the latest state of a dataset, and knows how its settings differ from the descriptor.

    What differs is also in a draft in the user's own folder, so that a crash does not lose it.
    """

    def __init__(self, dataset: DatasetState) -> None:
        self.dataset = dataset.with_effort(Effort.READS)
        self.saved = dataset.entry  # as the descriptor was last read or written
        self.to_save: set[str] = set()  # the keys that are on their way to the descriptor
        self._before: dict[str, Any] = {}  # the saved value of each key that has been changed
        self._done: list[_Undo] = []
        self._undone: list[_Undo] = []

    @property
    def unsaved(self) -> dict[str, Any]:
        """The keys that differ from the descriptor, with their values now."""
        now = {key: written(self.dataset.settings, key) for key in self._before}
        return {key: value for key, value in now.items() if value != self._before[key]}

    def as_saved(self, keys: Collection[str]) -> dict[str, Any]:
        return {key: self._before[key] for key in keys}

    @property
    def can_undo(self) -> bool:
        """Whether the last thing done was a change of settings, and no edit of marks."""
        return bool(self._done) and self._done[-1].depth >= self._depth

    @property
    def can_redo(self) -> bool:
        return bool(self._undone) and self._undone[-1].depth == self._depth

    def _tried(self, changes: Changes) -> DatasetState:
        """The state with these changes. Raises if they bring a fault that was not there before."""
        trial = self._with(changes)
        if errors := trial.with_effort(Effort.QUICK).result_errors:
            known = self.dataset.with_effort(Effort.QUICK).result_errors
            for text in Counter(p.text for p in errors) - Counter(p.text for p in known):
                raise InputError(text)
        return trial

    def change(self, changes: Changes, *, saves: bool = False, is_undoable: bool = True) -> None:
        """Use these settings from now on. With `saves`, they are due for saving at once."""
        trial = self._tried(changes)
        before = {key: written(self.dataset.settings, key) for key in changes}
        self._adopt(trial, changes, saves)
        if is_undoable and before != {key: written(trial.settings, key) for key in changes}:
            self._done.append(_Undo(before, saves, self._depth))
            self._undone.clear()

    def undo(self) -> list[str]:
        """Take back the last change, and give its keys."""
        return self._reverse(self._done, self._undone)

    def redo(self) -> list[str]:
        return self._reverse(self._undone, self._done)

    def follow_marks(self) -> None:
        self.dataset = self.dataset.with_current_marks()

    def take_saved(self, entry: Entry, sent: Changes) -> None:
        """Note that the descriptor has taken these changes, merged with others' additions."""
        settings, theirs = self.dataset.settings, entry.usable_settings
        settled = {key for key, value in sent.items() if written(settings, key) == value}
        given = {*settings.model_fields_set, *theirs.model_fields_set} - settled
        ours = {
            k: written(settings, k) for k in given if written(settings, k) != written(theirs, k)
        }
        self.saved, self.to_save = entry, self.to_save - settled
        self._before |= {key: written(theirs, key) for key in sent}
        with suppress(DescriptorError):  # someone has put a fault into the file meanwhile
            self.dataset = self.dataset.with_entry(entry.changed(ours))
        self._write_draft()

    def restore_draft(self) -> list[str]:
        """Take up the changes that were left unsaved last time, and give their keys."""
        try:
            draft = json.loads(self._draft.read_bytes()) if self._draft else {}
            changes = (
                dict(draft["changes"]) if draft.get("format_version") == FORMAT_VERSION else {}
            )
            self.change(changes)
            self.to_save |= set(draft.get("to_save", ())) & changes.keys()
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            _log.debug("No draft is restored: %r", error)
        return list(self.unsaved)

    def discard(self) -> None:
        """Forget the changes that the user has chosen not to save."""
        tuned = self.unsaved.keys() - self.to_save
        self._adopt(self._with(changes := self.as_saved(tuned)), changes, saves=False)

    @property
    def has_draft(self) -> bool:
        return bool(self._draft and self._draft.exists())

    @property
    def _depth(self) -> int:
        return self.dataset.store.depth if self.dataset.store else 0

    @property
    def _draft(self) -> Path | None:
        entry = self.dataset.entry
        name = entry.home and key_of(entry.home.resolve(), entry.name)
        return data_folder() / "drafts" / f"{name}.json" if name else None

    def _with(self, changes: Changes) -> DatasetState:
        try:
            return self.dataset.with_entry(self.dataset.entry.changed(changes))
        except DescriptorError as error:
            raise InputError(error.summary) from error

    def _adopt(self, dataset: DatasetState, changes: Changes, saves: bool) -> None:
        self._before = {key: written(self.dataset.settings, key) for key in changes} | self._before
        self.dataset = dataset
        self.to_save |= changes.keys() if saves else set()
        self._write_draft()

    def _reverse(self, source: list[_Undo], target: list[_Undo]) -> list[str]:
        changes, is_saved, depth = source.pop()
        now = {key: written(self.dataset.settings, key) for key in changes}
        self._adopt(self._with(changes), changes, is_saved)
        target.append(_Undo(now, is_saved, depth))
        return [key for key in changes if changes[key] != now[key]]

    def _write_draft(self) -> None:
        draft = {"changes": self.unsaved, "to_save": sorted(self.to_save)}
        if path := self._draft:
            with suppress(OSError):
                if draft["changes"]:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    text = json.dumps({"format_version": FORMAT_VERSION, **draft}, default=str)
                    write_atomically(path, text.encode())
                else:
                    path.unlink(missing_ok=True)
