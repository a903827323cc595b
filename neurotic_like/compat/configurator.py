"""Opens the window from a script, as neurotic's `EphyviewerConfigurator` does."""

from collections.abc import Mapping
from typing import Any

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.compat.metadata import entry_of
from neurotic_like.dataset.from_block import recording_of, show_block
from neurotic_like.dataset.loading import load
from neurotic_like.dataset.state import DatasetState
from neurotic_like.gui.dock_rules import RULES
from neurotic_like.gui.system import require_qt


class EphyviewerConfigurator:
    """Chooses the docks of a window for a block from `load_dataset`, and makes the window.

    A hidden dock can still be opened from the menu; a disabled one is not made.
    """

    def __init__(self, metadata: Any, blk: Any, lazy: bool = False) -> None:
        self.metadata, self.blk, self.lazy = metadata, blk, lazy
        dataset = self._dataset()
        dataset.close()
        self._enabled = {key: bool(rule.is_available(dataset)) for key, rule in RULES.items()}
        self._shown = {key: self._enabled[key] and RULES[key].is_wanted(dataset) for key in RULES}

    def is_enabled(self, name: str) -> bool:
        return self._enabled.get(name, False)

    def is_shown(self, name: str) -> bool:
        return self._shown.get(name, False)

    def enable(self, name: str) -> None:
        self._enabled[_known(name)] = True

    def disable(self, name: str) -> None:
        self._enabled[_known(name)] = self._shown[name] = False

    def show(self, name: str) -> None:
        self._shown[name] = self._enabled[_known(name)]

    def hide(self, name: str) -> None:
        self._shown[_known(name)] = False

    def show_all(self) -> None:
        self._shown = dict(self._enabled)

    def hide_all(self) -> None:
        self._shown = dict.fromkeys(RULES, False)

    def create_ephyviewer_window(
        self,
        theme: str = "light",
        ui_scale: str = "medium",
        support_increased_line_width: bool = False,
        show_datetime: bool = False,
        datetime_format: str = "%Y-%m-%d %H:%M:%S",
    ) -> Any:
        """An `ephyviewer.MainViewer`, not yet shown."""
        preferences = Preferences(
            thick_traces=support_increased_line_width, show_datetime=show_datetime
        )
        preferences = preferences.with_option("theme", theme).with_option("ui_scale", ui_scale)
        without = [key for key, enabled in self._enabled.items() if not enabled]
        window = _window(self._dataset(), preferences, self._shown, without)
        window.transport.datetime_format = datetime_format
        window.transport.refresh()
        return window

    def launch_ephyviewer(self, *args: Any, **kwargs: Any) -> None:
        """Show the window of `create_ephyviewer_window`, and return when it is closed."""
        _run(self.create_ephyviewer_window(*args, **kwargs))

    def _dataset(self) -> DatasetState:
        """Made anew each time: scripts change the block and the metadata between the calls."""
        return show_block(entry_of(self.metadata), self.blk)


def quick_launch(metadata: Any = None, blk: Any = None, lazy: bool = True) -> None:
    """Load a dataset, show its window, and return when that is closed."""
    recording = None if blk is None else recording_of(blk)
    entry = entry_of({} if metadata is None else metadata)
    show_until_closed(load(entry, Job(), recording))


def show_until_closed(dataset: DatasetState) -> None:
    _run(_window(dataset, Preferences(), {}, []))


def _known(name: str) -> str:
    if name not in RULES:
        raise InputError(f'There is no dock "{name}". {suggest(name, RULES)}')
    return name


def _window(
    dataset: DatasetState, preferences: Preferences, shown: Mapping[str, bool], without: list[str]
) -> Any:
    require_qt(needs_screen=True)
    from neurotic_like.gui.application import application
    from neurotic_like.gui.theme import Look
    from neurotic_like.gui.window import DatasetWindow

    application()
    return DatasetWindow(dataset, Look(preferences), shown, without)


def _run(window: Any) -> None:
    from neurotic_like.gui.application import run

    window.show()
    run()
