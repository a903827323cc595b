"""Writes settings that were made in the window into the descriptor."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import write_atomically
from neurotic_like.base.text import decode, read_bytes
from neurotic_like.descriptor.entry import Entry
from neurotic_like.descriptor.file import MAX_BYTES, read_descriptor
from neurotic_like.descriptor.splicing import entry_text, flow, same, splice
from neurotic_like.descriptor.typed_yaml import parse, repaired


def save_settings(entry: Entry, changes: Mapping[str, Any]) -> Entry:
    """Set these keys of the entry's dataset (None removes one), and give the entry as saved.

    The file is read anew, so edits made in an editor meanwhile are kept. No other dataset changes.
    """
    path = entry.home
    if path is None:
        raise InputError("This dataset was made by a script, and has no descriptor to save to.")
    if entry.file is None:  # files opened as they are get their first descriptor
        changes = _portable({**entry.given, **changes}, path.parent)
    try:
        changes = _keeping_theirs(entry, path, changes) if path.exists() else changes
        content = (
            _changed(path, entry.name, changes) if path.exists() else _new(entry.name, changes)
        )
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(13, "Permission denied")
        write_atomically(path, content)
    except OSError as error:
        raise InputError(
            f"{path} cannot be saved: {cause(error)}. Copy the dataset to a folder that you can "
            "write to."
        ) from error
    return read_descriptor(path, local_root=entry.folder, remote_root=entry.remote_root).entry(
        entry.name
    )


def _keeping_theirs(entry: Entry, path: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Notes, labels and list items that were added since `entry` was read are not overwritten."""
    now = read_descriptor(path).entry(entry.name).usable_settings.model_dump(exclude_unset=True)
    then, merged = entry.usable_settings.model_dump(exclude_unset=True), dict(changes)
    for key, ours in changes.items():
        theirs, before = now.get(key), then.get(key)
        if theirs in (before, ours, None):
            continue
        if key == "recording_notes":
            known = {*(before or "").splitlines(), *(ours or "").splitlines()}
            merged[key] = "\n".join(
                [*(ours or "").splitlines(), *(t for t in theirs.splitlines() if t not in known)]
            )
        elif key == "label_colors":
            merged[key] = theirs | (ours or {})
        elif key in ("epoch_encoder_possible_labels", "event_searches") or _is_extended(
            before, theirs
        ):
            merged[key] = [
                *(ours or []),
                *(item for item in theirs if item not in [*(before or []), *(ours or [])]),
            ]
        elif isinstance(theirs, dict) or _has_groups(theirs):
            raise InputError(
                f'"{key}" has been changed in {path} since it was opened, and saving would undo '
                "that. Undo it there and save again, or open the dataset anew."
            )
    return merged


def _has_groups(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _is_extended(before: Any, now: Any) -> bool:
    return _has_groups(now) and all(item in now for item in before or ())


def _portable(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        is_near = value.anchor == folder.anchor
        return Path(os.path.relpath(value, folder) if is_near else value).as_posix()
    if isinstance(value, dict):
        return {key: _portable(item, folder) for key, item in value.items()}
    return [_portable(item, folder) for item in value] if isinstance(value, list) else value


def _new(name: str, settings: Mapping[str, Any]) -> bytes:
    lines = (entry_text(key, value, 2) for key, value in settings.items() if value is not None)
    return f"{flow(name)}:\n{''.join(lines)}".encode()


def _changed(path: Path, name: str, changes: Mapping[str, Any]) -> bytes:
    read_descriptor(path).entry(name)  # says so if it is broken, or the dataset is gone
    raw = read_bytes(path, MAX_BYTES)
    original = decode(raw, str(path))
    text = repaired(original.content, str(path))
    tree, _ = parse(text, str(path))
    wanted = {**tree, name: {**(tree[name] or {}), **changes}}
    try:
        # Datasets that take this one's keys through an anchor follow it, and are then set back.
        for dataset in [name, *(other for other in wanted if other != name)]:
            if not same(tree[dataset], wanted[dataset]) and dataset != "neurotic_config":
                text = splice(text, tree, {**tree, dataset: wanted[dataset]})
                tree, _ = parse(text, str(path))
        is_right = all(same(tree[n], wanted[n]) for n in wanted if n != "neurotic_config")
    except (InputError, yaml.YAMLError):
        is_right = False
    if not is_right:
        lines = "".join(entry_text(key, value, 2) for key, value in changes.items())
        raise InputError(
            f"{path} is laid out so that it cannot be changed safely. Put this under "
            f'"{name}" yourself:\n{lines}'
        )
    if b"\r" in raw:
        text = text.replace("\n", "\r\n")
    return text.encode("utf-8" if original.guessed else original.encoding)
