"""Makes the dock's changes to `evoked_responses`."""

from collections.abc import Sequence
from typing import Any

from neurotic_like.gui.document import Document
from neurotic_like.workbenches.evoked.checks import KEY
from neurotic_like.workbenches.evoked.keys import MeasureWindow, Response
from neurotic_like.workbenches.evoked.rejection import BY_HAND
from neurotic_like.workbenches.evoked.results import Rejection

Keys = dict[str, Any]


class ResponseEditor:
    """Remembers the chosen response and measurement window, and edits their keys."""

    def __init__(self, document: Document) -> None:
        self._tuning = document.tuning
        self.index = self.window_index = 0

    @property
    def responses(self) -> Sequence[Response]:
        return getattr(self._tuning.shown.settings, KEY) or ()

    @property
    def response(self) -> Response | None:
        self.index = max(min(self.index, len(self.responses) - 1), 0)
        return self.responses[self.index] if self.responses else None

    @property
    def windows(self) -> Sequence[MeasureWindow]:
        return self.response.windows if self.response else ()

    @property
    def window(self) -> MeasureWindow | None:
        self.window_index = max(min(self.window_index, len(self.windows) - 1), 0)
        return self.windows[self.window_index] if self.windows else None

    def add_response(self, keys: Keys) -> None:
        items = [*self._tuning.items(KEY), _lean(keys)]
        before, self.index = self.index, len(items) - 1
        try:
            self._tuning.change({KEY: items})
        except Exception:
            self.index = before
            raise

    def remove_response(self) -> None:
        items = self._tuning.items(KEY)
        self._tuning.change({KEY: items[: self.index] + items[self.index + 1 :]})

    def change(self, keys: Keys) -> None:
        items = self._tuning.items(KEY)
        items[self.index] = _lean(items[self.index] | keys)
        self._tuning.change({KEY: items})

    def put_window(self, index: int, keys: Keys | None) -> None:
        windows = self._listed("windows")
        windows[index : index + 1] = [keys] if keys else []
        self.change({"windows": windows})

    def move_window(self, index: int, start: float, end: float) -> None:
        self.window_index = index
        self.put_window(index, self._listed("windows")[index] | {"start": start, "end": end})

    def add_windows(self, windows: Sequence[Keys]) -> None:
        """Each takes the place of one with its name."""
        names = {window["name"] for window in windows}
        kept = [window for window in self._listed("windows") if window["name"] not in names]
        self.change({"windows": [*kept, *windows]})

    def overrule(self, finding: Rejection, use: bool) -> None:
        def place(word: Keys) -> tuple[object, ...]:
            return (
                word.get("sweep") and word.get("recording", 1),
                word.get("sweep"),
                word.get("channel"),
            )

        given = {
            "recording": finding.sweep and finding.recording,
            "sweep": finding.sweep,
            "channel": finding.channel,
        }
        word = {key: value for key, value in given.items() if value} | {"use": use}
        others = [old for old in self._listed("overrule") if place(old) != place(word)]
        self.change({"overrule": others if use and finding.reason == BY_HAND else [*others, word]})

    def _listed(self, key: str) -> list[Keys]:
        return list(self._tuning.items(KEY)[self.index].get(key, ()))


def _lean(keys: Keys) -> Keys:
    """Without what goes without saying."""
    defaults = {key: field.default for key, field in Response.model_fields.items()}
    return {key: value for key, value in keys.items() if value not in (None, [], defaults.get(key))}
