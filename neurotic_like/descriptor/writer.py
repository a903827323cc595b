"""Writes settings that were made in the window into the descriptor."""

import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import yaml

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import locked, relative_name, write_atomically
from neurotic_like.base.folders import data_folder, key_of
from neurotic_like.base.text import decode, read_bytes
from neurotic_like.descriptor.entry import Entry
from neurotic_like.descriptor.file import MAX_BYTES, read_descriptor
from neurotic_like.descriptor.settings import CONFIG_KEY
from neurotic_like.descriptor.typed_yaml import parse, repaired
from neurotic_like.descriptor.yaml_edit import entry_text, flow, same, splice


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
        with _locked(path):
            changes = _keeping_theirs(entry, path, changes) if path.exists() else changes
            content = (
                _changed(path, entry.name, changes)
                if path.exists()
                else new_text(entry.name, changes)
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


def _locked(path: Path) -> AbstractContextManager[None]:
    """Keep out the other windows of this computer, which also save in the background."""
    return locked(data_folder() / "locks" / f"{key_of(path.resolve())}.lock", 120)


def add_dataset(path: Path, name: str, settings: Mapping[str, Any]) -> None:
    """To the end of a descriptor, which is started if it is missing."""
    added = new_text(name, settings if settings else {"description": name})
    if not path.exists():
        return write_atomically(path, added)
    require_free(path, name)
    wanted = parse(added.decode(), str(path))[0]
    _rewrite(path, lambda text, tree: (f"{text.rstrip()}\n\n{added.decode()}", {**tree, **wanted}))


def rename_dataset(path: Path, old: str, new: str) -> None:
    def renamed(text: str, tree: Any) -> tuple[str, Any]:
        root: Any = yaml.compose(text, Loader=yaml.SafeLoader)
        key = next(key for key, _ in root.value if key.value == old)
        changed = text[: key.start_mark.index] + flow(new) + text[key.end_mark.index :]
        return changed, {new if name == old else name: value for name, value in tree.items()}

    read_descriptor(path).entry(old)
    require_free(path, new)
    _rewrite(path, renamed)


def require_free(path: Path, name: str) -> None:
    if name in [*read_descriptor(path).entries, CONFIG_KEY]:
        raise InputError(f'{path.name} has a "{name}" already. Choose another name.')


def _rewrite(path: Path, change: Callable[[str, Any], tuple[str, Any]]) -> None:
    """`change` gives the new text, and the tree that this must have."""
    raw, text = _read(path)
    try:
        text, wanted = change(text, parse(text, str(path))[0])
        is_right = same(parse(text, str(path))[0], wanted)
    except (InputError, yaml.YAMLError, StopIteration):
        is_right = False
    if not is_right or not os.access(path, os.W_OK):
        raise InputError(
            f"{path} is read-only, or is laid out so that it cannot be changed safely. Use "
            "another file."
        )
    write_atomically(path, _encoded(text, raw, path))


def _read(path: Path) -> tuple[bytes, str]:
    """The file as it is, and as valid YAML."""
    raw = read_bytes(path, MAX_BYTES)
    return raw, repaired(decode(raw, str(path)).content, str(path))


def _encoded(text: str, like: bytes, path: Path) -> bytes:
    original = decode(like, str(path))
    text = text.replace("\n", "\r\n") if b"\r" in like else text
    return text.encode("utf-8" if original.guessed else original.encoding)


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
        return relative_name(value, folder)
    if isinstance(value, dict):
        return {key: _portable(item, folder) for key, item in value.items()}
    return [_portable(item, folder) for item in value] if isinstance(value, list) else value


def new_text(name: str, settings: Mapping[str, Any]) -> bytes:
    lines = (entry_text(key, value, 2) for key, value in settings.items() if value is not None)
    return f"{flow(name)}:\n{''.join(lines)}".encode()


def _changed(path: Path, name: str, changes: Mapping[str, Any]) -> bytes:
    read_descriptor(path).entry(name)  # says so if it is broken, or the dataset is gone
    raw, text = _read(path)
    tree, _ = parse(text, str(path))
    wanted = {**tree, name: {**(tree[name] or {}), **changes}}
    try:
        # Datasets that take this one's keys through an anchor follow it, and are then set back.
        for dataset in [name, *(other for other in wanted if other != name)]:
            if not same(tree[dataset], wanted[dataset]) and dataset != CONFIG_KEY:
                text = splice(text, tree, {**tree, dataset: wanted[dataset]})
                tree, _ = parse(text, str(path))
        is_right = all(same(tree[n], wanted[n]) for n in wanted if n != CONFIG_KEY)
    except (InputError, yaml.YAMLError):
        is_right = False
    if not is_right:
        lines = "".join(entry_text(key, value, 2) for key, value in changes.items())
        raise InputError(
            f"{path} is laid out so that it cannot be changed safely. Put this under "
            f'"{name}" yourself:\n{lines}'
        )
    return _encoded(text, raw, path)
