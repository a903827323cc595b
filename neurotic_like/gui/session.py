"""Saves and restores the layout, position and scales of a dataset's window."""

import json
import logging
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QByteArray

from neurotic_like.base.files import write_atomically
from neurotic_like.base.folders import data_folder, key_of
from neurotic_like.descriptor import Entry
from neurotic_like.gui.dock_window import DockWindow

FORMAT_VERSION = 1

_log = logging.getLogger(__name__)


def _path(entry: Entry) -> Path | None:
    if entry.home is None:
        return None
    return data_folder() / "sessions" / f"{key_of(entry.home.resolve(), entry.name)}.json"


def save_session(window: DockWindow) -> bool:
    """Whether it could be saved."""
    document = window.document
    if (path := _path(document.dataset.entry)) is None:
        return False
    state = {
        "format_version": FORMAT_VERSION,
        "geometry": window.saveGeometry().toBase64().data().decode(),
        "layout": window.saveState().toBase64().data().decode(),
        "unwanted": window.unwanted,
        "time": document.time,
        "width": window.transport.seconds_shown,
        "t_width": document.dataset.settings.t_width,
        "docks": {name: viewer["widget"].get_settings() for name, viewer in window.viewers.items()},
        "sound": window.listening.state,
        "unsaved": {},  # a draft now holds the settings that the descriptor could not take
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, json.dumps(state).encode())
    except OSError as error:
        _log.info("The layout is not saved: %s", error)
        return False
    return True


def restore_session(window: DockWindow) -> bool:
    """Whether the docks have their sizes. What the descriptor has changed since overrules it."""
    document = window.document
    path = _path(document.dataset.entry)
    if path is None or not path.exists():
        return False
    try:
        state: dict[str, Any] = json.loads(path.read_bytes())
        if state["unsaved"]:
            document.change_settings(state["unsaved"])
        if state["t_width"] == document.dataset.settings.t_width:
            window.set_xsize(float(state["width"]))
            window.transport.fit_step()
        window.listening.restore(state["sound"])
        window.seek(float(state["time"]))
        for name, viewer in window.viewers.items():
            if settings := state["docks"].get(name):
                viewer["widget"].set_settings(settings)
        window.restoreGeometry(QByteArray.fromBase64(state["geometry"].encode()))
        layout = QByteArray.fromBase64(state["layout"].encode())
        return window.restore_layout(layout, state["docks"], state.get("unwanted", ()))
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        _log.info("The last layout is not restored: %r", error)
    return False
