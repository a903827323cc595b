"""Makes menus, buttons and shortcuts from commands that are declared once, as data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAction, QMainWindow, QMenu

from neurotic_like.base.errors import InputError
from neurotic_like.gui.application import show_error


@dataclass(frozen=True)
class Action:
    """One command, with its place in the menus, its keys, and when it can be used."""

    id: str
    title: str
    menu: str  # such as "View" or "View/Theme"
    run: Callable[[], object]
    shortcut: str = ""  # several are separated by "; "
    enabled: Callable[[], bool] | None = None
    checked: Callable[[], bool] | None = None
    starts_group: bool = False  # a line is drawn above it
    tip: str = ""  # what it does, where the title does not say
    before: str = ""  # the id of the action that it goes above; otherwise it comes last

    def with_tip(self, tip: str) -> "Action":
        return replace(self, tip=tip)


class ActionTable:
    """The commands of one window. It builds the menus, and keeps their items up to date."""

    def __init__(self, window: QMainWindow, menus: Iterable[str]) -> None:
        self._window = window
        self._entries: dict[str, tuple[Action, QAction]] = {}
        self._menus: dict[str, QMenu] = {}
        for title in menus:
            self.menu(title)

    def __getitem__(self, id: str) -> QAction:
        return self._entries[id][1]

    def __contains__(self, id: str) -> bool:
        return id in self._entries

    def named_in(self, text: str) -> QAction | None:
        """The command that a text names by its place, as in "File > Restore a backup"."""
        named = (
            item
            for action, item in self._entries.values()
            if " > ".join([*action.menu.split("/"), action.title.rstrip("…")]) in text
        )
        return max(named, key=lambda item: len(item.text()), default=None)

    def menu(self, path: str) -> QMenu:
        if path not in self._menus:
            above, _, title = path.rpartition("/")
            holder = self.menu(above) if above else self._window.menuBar()
            assert holder is not None
            self._menus[path] = menu = QMenu(title if above else f"&{title}", self._window)
            holder.addMenu(menu)
            menu.setToolTipsVisible(True)
            menu.aboutToShow.connect(self.refresh)
        return self._menus[path]

    def add(self, actions: Iterable[Action]) -> None:
        for action in actions:
            keys = QKeySequence.listFromString(action.shortcut) if action.shortcut else []
            for other, existing in self._entries.values():
                # Qt answers a key that two actions share by running neither.
                if other.id == action.id or any(key in existing.shortcuts() for key in keys):
                    raise ValueError(f'the actions "{action.id}" and "{other.id}" collide')
            item = QAction(menu_text(action.title), self._window)
            item.setObjectName(action.id)
            item.setShortcuts(keys)
            item.setCheckable(action.checked is not None)
            key = "".join(
                f" ({k.toString(QKeySequence.SequenceFormat.NativeText)})" for k in keys[:1]
            )
            if action.tip or key:
                item.setToolTip((action.tip or action.title) + key)
            item.triggered.connect(partial(self._run, action))
            if action.starts_group:
                self.menu(action.menu).addSeparator()
            self.menu(action.menu).insertAction(
                self[action.before] if action.before else None, item
            )
            self._entries[action.id] = action, item
        self.refresh()

    def listed(self) -> list[tuple[Action, QAction]]:
        """In the order of the menus."""
        self.refresh()
        menus = list(self._menus)
        shown = [entry for entry in self._entries.values() if entry[1].isVisible()]
        return sorted(
            shown,
            key=lambda entry: (
                menus.index(entry[0].menu.partition("/")[0]),
                menus.index(entry[0].menu),
            ),
        )

    def refresh(self) -> None:
        for action, item in self._entries.values():
            item.setEnabled(action.enabled is None or action.enabled())
            if action.checked:
                item.setChecked(action.checked())

    def _run(self, action: Action, _checked: bool = False) -> None:
        try:
            if action.enabled is None or action.enabled():  # it may have changed unannounced
                action.run()
        except (InputError, OSError) as error:
            show_error(self._window, error)
        self.refresh()


def menu_text(text: str) -> str:
    """Qt takes & for an underline, and a tab for the start of the shortcut column."""
    return " ".join(text.replace("&", "&&").split())
