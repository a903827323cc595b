"""Lays out the widgets of the launcher. What they do is decided in `launcher_window`."""

import html
from pathlib import Path

from PyQt5.QtCore import QSize, Qt, pyqtSignal
from PyQt5.QtGui import QIcon
from PyQt5.QtWidgets import (
    QAction,
    QCommandLinkButton,
    QFrame,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from neurotic_like.demo import DEMOS
from neurotic_like.descriptor import Descriptor, Entry
from neurotic_like.gui.actions import ActionTable, menu_text
from neurotic_like.gui.application import ICON, NAME, plain_label
from neurotic_like.gui.icons import icon

_PAYLOAD = Qt.ItemDataRole.UserRole


class LauncherPage(QWidget):
    """The launcher's content: demos, recent files, a descriptor's datasets and progress."""

    selection_changed = pyqtSignal()
    dataset_activated = pyqtSignal()
    files_chosen = pyqtSignal(list)
    demo_chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._descriptor: Descriptor | None = None
        self.datasets = _list(["Dataset", "Files", "Description"])
        self.datasets.currentItemChanged.connect(self._on_selection)
        self.datasets.itemActivated.connect(self.dataset_activated)
        self.recent = _list(["Name", "Folder"])
        self.recent.itemActivated.connect(
            lambda item: self.files_chosen.emit(item.data(0, _PAYLOAD))
        )
        self.remarks = QPlainTextEdit()
        self.remarks.setReadOnly(True)
        self.remarks.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.progress, self.status = QProgressBar(), plain_label()
        self.progress.setTextVisible(False)

        self._drop_zone, self._busy_row = QFrame(), QWidget()
        self._dataset_group, self._recent_group = QGroupBox(), QGroupBox("Recent")
        QVBoxLayout(self._recent_group).addWidget(self.recent)
        layout = QVBoxLayout(self)
        self._heading, self._demos = _heading(), self._demo_cards()
        layout.addWidget(self._heading)
        layout.addWidget(self._drop_zone, 2)
        layout.addWidget(self._demos)
        layout.addWidget(self._dataset_group, 4)
        layout.addWidget(self._recent_group, 2)
        layout.addWidget(self._busy_row)
        self._dataset_group.hide()
        self._busy_row.hide()

    def add_buttons(self, actions: ActionTable) -> None:
        def row(*ids: str) -> QHBoxLayout:
            layout = QHBoxLayout()
            for id in ids:
                layout.addWidget(_button(actions[id])) if id else layout.addStretch()
            return layout

        invitation = plain_label("Drop a recording, a video or a descriptor here")
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._drop_zone.setObjectName("drop")
        self._drop_zone.setStyleSheet("#drop { border: 2px dashed #98a1ad; border-radius: 8px }")
        zone = QVBoxLayout(self._drop_zone)
        zone.addStretch()
        zone.addWidget(invitation)
        zone.addLayout(row("", "open", "open_folder", "new", ""))
        zone.addStretch()

        group = QVBoxLayout(self._dataset_group)
        group.addWidget(self.datasets, 2)
        group.addWidget(self.remarks, 1)
        group.addLayout(row("edit_dataset", "edit", "reload", "folder", "", "download", "launch"))

        busy = QHBoxLayout(self._busy_row)
        busy.setContentsMargins(0, 0, 0, 0)
        busy.addWidget(self.status)
        busy.addWidget(self.progress, 1)
        busy.addLayout(row("cancel"))

    @property
    def selected(self) -> str | None:
        item = self.datasets.currentItem()
        return item.text(0) if item else None

    def show_descriptor(self, descriptor: Descriptor, selected: str | None) -> None:
        self._descriptor = None
        self.datasets.clear()
        self._descriptor = descriptor
        self._dataset_group.setTitle(menu_text(f"Datasets in {descriptor.path.name}"))
        for name, entry in descriptor.entries.items():
            description = " ".join((entry.usable_settings.description or "").split())
            item = QTreeWidgetItem(self.datasets, [name, _state(entry), description])
            item.setToolTip(2, f"<p>{html.escape(description)}</p>" if description else "")
            if name == selected or self.selected is None:
                self.datasets.setCurrentItem(item)
        _fit_columns(self.datasets)
        self._dataset_group.show()
        self._heading.hide()
        self._demos.hide()
        self.datasets.setFocus()

    def show_recent(self, groups: list[list[Path]]) -> None:
        self.recent.clear()
        for paths in groups:
            names = " + ".join(path.name for path in paths)
            QTreeWidgetItem(self.recent, [names, str(paths[0].parent)]).setData(0, _PAYLOAD, paths)
        _fit_columns(self.recent)
        self._recent_group.setVisible(bool(groups))

    def show_progress(self, fraction: float, text: str) -> None:
        self.progress.setRange(0, 1000 if fraction else 0)  # no range: a moving bar
        self.progress.setValue(int(fraction * 1000))
        self.status.setText(text or self.status.text())
        self._busy_row.show()

    def hide_progress(self) -> None:
        self._busy_row.hide()

    def _demo_cards(self) -> QWidget:
        group, self.demo_buttons = QGroupBox("Or try a demo, with synthetic data"), []
        grid = QGridLayout(group)
        for i, (name, (title, text)) in enumerate(DEMOS.items()):
            self.demo_buttons.append(button := QCommandLinkButton(title, text))
            button.setIcon(icon("play", "#2f7fc1"))
            button.setIconSize(QSize(14, 14))
            button.clicked.connect(lambda _, name=name: self.demo_chosen.emit(name))
            grid.addWidget(button, i // 2, i % 2)
        return group

    def _on_selection(self) -> None:
        if self._descriptor is None:
            return
        entry = self._descriptor.entry(self.selected)
        problems = sorted(self._descriptor.problems + entry.problems, key=lambda p: not p.is_error)
        lines = [f"Line {p.line}: {p.brief}" if p.line else p.brief for p in problems]
        if missing := entry.missing_files():
            remedy = "Press Download." if entry.remote_dir else f"Expected in {entry.data_dir}."
            lines.append(f"Missing: {', '.join(path.name for path in missing.values())}. {remedy}")
        self.remarks.setPlainText("\n".join(lines))
        self.remarks.setVisible(bool(lines))
        self.selection_changed.emit()


def _heading() -> QWidget:
    holder, picture, name = QWidget(), plain_label(), plain_label(NAME)
    picture.setPixmap(QIcon(str(ICON)).pixmap(56))
    name.setStyleSheet("font-size: 18pt")
    grid = QGridLayout(holder)
    grid.addWidget(picture, 0, 0, 2, 1)
    grid.addWidget(name, 0, 1)
    grid.addWidget(
        plain_label("A recording and its video, on one clock. F1 lists every command and key."),
        1,
        1,
    )
    grid.setColumnStretch(1, 1)
    grid.setHorizontalSpacing(12)
    grid.setVerticalSpacing(0)
    return holder


def _state(entry: Entry) -> str:
    if not entry.is_valid:
        return "Has errors"
    if missing := entry.missing_files():
        return f"{len(missing)} to download" if entry.remote_dir else f"{len(missing)} missing"
    return "Present"


def _list(headings: list[str]) -> QTreeWidget:
    tree = QTreeWidget()
    tree.setHeaderLabels(headings)
    tree.setRootIsDecorated(False)
    tree.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    return tree


def _fit_columns(tree: QTreeWidget) -> None:
    for column in range(tree.columnCount() - 1):
        tree.resizeColumnToContents(column)
        tree.setColumnWidth(column, min(tree.columnWidth(column) + 16, 340))


def _button(action: QAction) -> QPushButton:
    button = QPushButton(action.text())
    button.setToolTip(action.toolTip())
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.changed.connect(lambda: button.setEnabled(action.isEnabled()))
    return button
