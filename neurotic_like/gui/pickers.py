"""The system's dialogs for files and folders."""

from collections.abc import Mapping
from pathlib import Path

from PyQt5.QtWidgets import QFileDialog, QWidget

from neurotic_like.base.errors import InputError


def ask_to_open(parent: QWidget, title: str, folder: Path, kinds: str = "") -> list[Path]:
    return [
        Path(name) for name in QFileDialog.getOpenFileNames(parent, title, str(folder), kinds)[0]
    ]


def ask_to_save(
    parent: QWidget, title: str, suggested: Path, kinds: Mapping[str, str]
) -> Path | None:
    """`kinds` names each suffix. The chosen kind's suffix is added if the user typed none."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    if not name or Path(name).suffix.lower() in kinds:
        return Path(name) if name else None
    path = Path(name + filters.get(kind, next(iter(kinds))))
    if path.exists():  # the dialog has not asked about this name
        raise InputError(f"{path} exists already. Choose it by its full name to replace it.")
    return path


def ask_for_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def unused(path: Path) -> Path:
    numbered = (path.with_name(f"{path.name} {n}") for n in range(2, 10**6))
    return next(
        candidate for group in ([path], numbered) for candidate in group if not candidate.exists()
    )
