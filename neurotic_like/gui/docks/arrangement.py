"""Arranges the docks at first: plots of time on the left, and video and lists on the right."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDockWidget, QMainWindow

from neurotic_like.gui.docks.catalog import LEFT_PLACES, RIGHT_PLACES, DockSpec

Docks = Sequence[tuple[DockSpec, Any]]


def arrange(window: QMainWindow, docks: Docks, is_open: Mapping[str, bool]) -> None:
    area = Qt.DockWidgetArea
    for _, dock in docks:
        dock.setFloating(False)
        window.removeDockWidget(dock)
    # With no signals, the video gets the room that they would have had.
    has_signals = any(spec.place == "signals" for spec, _ in docks)
    left = LEFT_PLACES if has_signals else ("video", *LEFT_PLACES)
    for place in dict.fromkeys([*left, *RIGHT_PLACES]):
        here = [(spec, dock) for spec, dock in docks if spec.place == place]
        side = area.LeftDockWidgetArea if place in left else area.RightDockWidgetArea
        _add_as_tabs(window, side, [dock for _, dock in here])
        for spec, dock in here:
            dock.setVisible(is_open[spec.key])
    choose_fronts(docks)


def _add_as_tabs(
    window: QMainWindow, side: Qt.DockWidgetArea, docks: Sequence[QDockWidget]
) -> None:
    """At the bottom of that side, which is the only place where Qt adds."""
    for dock in docks:
        if dock is docks[0]:
            window.addDockWidget(side, dock, Qt.Orientation.Vertical)
        else:
            window.tabifyDockWidget(docks[0], dock)


def choose_fronts(docks: Docks) -> None:
    """Of each set of tabs. Qt heeds this only while the window is shown."""
    has_data = any(spec.place in ("signals", "video") for spec, _ in docks)
    for place in {spec.place for spec, _ in docks}:
        here = [(spec, dock) for spec, dock in docks if spec.place == place and not dock.isHidden()]
        fronts = [dock for spec, dock in here if spec.is_leading] or [dock for _, dock in here]
        # With nothing to mark on, what the file itself holds matters more than the encoder.
        if fronts:
            _bring_up(fronts[-1 if place == "epochs" and not has_data else 0])


def _bring_up(dock: QDockWidget) -> None:
    dock.lower()  # Qt changes tabs only if the order of the widgets changes
    dock.raise_()


def insert(window: QMainWindow, docks: Docks, new: DockSpec, is_open: bool) -> None:
    """Put a dock into a layout that the user may have changed."""
    dock = next(dock for spec, dock in docks if spec is new)
    fixed = [
        (spec.place, other) for spec, other in docks if other is not dock and not other.isFloating()
    ]
    if peers := [other for place, other in fixed if place == new.place]:
        window.tabifyDockWidget(peers[0], dock)
    elif new.place in RIGHT_PLACES:
        right = Qt.DockWidgetArea.RightDockWidgetArea
        lists = [o for place, o in fixed if place == "lists" and window.dockWidgetArea(o) == right]
        _add_as_tabs(window, right, [dock])
        _add_as_tabs(window, right, lists)  # anew, since video belongs above them
    else:
        window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock, Qt.Orientation.Vertical)
        window.resizeDocks([dock], [5 * window.fontMetrics().height()], Qt.Orientation.Vertical)
    dock.setVisible(is_open)
    if is_open and new.is_leading:
        _bring_up(dock)


def complete(
    window: QMainWindow,
    docks: Docks,
    is_open: Mapping[str, bool],
    known: Collection[str],
    unwanted: Collection[str],
) -> bool:
    """Add to a restored layout what it lacks, and tell whether that opened a dock.

    `known` are the titles that it was saved with, and `unwanted` those that had nothing to show.
    """
    placed = [(spec, dock) for spec, dock in docks if spec.title in known]
    new = [(spec, dock) for spec, dock in docks if spec.title not in known]
    for _, dock in new:
        window.removeDockWidget(dock)
    for spec, dock in new:
        placed.append((spec, dock))
        insert(window, placed, spec, is_open[spec.key])
    filled = [
        d for spec, d in docks if spec.title in unwanted and is_open[spec.key] and d.isHidden()
    ]
    for dock in filled:
        dock.show()
    return bool(filled) or any(is_open[spec.key] for spec, _ in new)


def share_room(window: QMainWindow, docks: Docks) -> None:
    """Small docks get the height that their rows need, and the first of each column the rest."""
    columns: dict[Any, dict[str, list[QDockWidget]]] = {}
    for spec, dock in docks:
        if not dock.isHidden():
            columns.setdefault(window.dockWidgetArea(dock), {}).setdefault(spec.place, []).append(
                dock
            )
    left = columns.get(Qt.DockWidgetArea.LeftDockWidgetArea, {})
    right = columns.get(Qt.DockWidgetArea.RightDockWidgetArea, {})
    room, line = window.height() - 90, window.fontMetrics().height()
    side = int(window.width() * (0.34 if "video" in right else 0.25))
    leading = [dock for spec, dock in docks if spec.is_leading]

    def wanted(group: list[Any]) -> int:
        tabs = (line + 12) * (len(group) > 1)
        front = next((dock for dock in group if dock in leading), group[0])
        return int(front.widget().sizeHint().height()) + line + 8 + tabs

    main = next((place for place in ("signals", "video", "spikes") if place in left), None)
    heights = {
        place: min(wanted(group), int(room * (0.25 if len(left) > 2 else 0.3)))
        for place, group in left.items()
    }
    if main:
        others = sum(h + 6 for place, h in heights.items() if place != main)
        heights[main] = room - others
    heights |= dict.fromkeys(right, room // 2)
    groups = left | right
    window.resizeDocks(
        [g[0] for g in groups.values()], [heights[p] for p in groups], Qt.Orientation.Vertical
    )
    if left and right:
        firsts = [next(iter(column.values()))[0] for column in (left, right)]
        window.resizeDocks(firsts, [window.width() - side, side], Qt.Orientation.Horizontal)
