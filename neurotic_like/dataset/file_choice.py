"""Makes a dataset's entry from the files that the user has picked."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from neurotic_like.annotations.importing import holds_marks
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.files import require
from neurotic_like.descriptor import (
    DESCRIPTOR_SUFFIXES,
    Descriptor,
    Entry,
    Key,
    Problem,
    read_descriptor,
)
from neurotic_like.readers.detection import identify
from neurotic_like.video import is_video
from neurotic_like.video.formats import PICTURE_SUFFIXES, pictures_in
from neurotic_like.video.parts import by_camera

PACKED = "dataset.yml"  # the descriptor of a pack


def is_descriptor(path: Path) -> bool:
    # Windows' Notepad adds .txt to a name without showing it.
    return Path(path.name.lower().removesuffix(".txt")).suffix in DESCRIPTOR_SUFFIXES


def describe_files(paths: Sequence[Path], *, lenient: bool = False) -> Descriptor:
    """The descriptor among `paths`, or one made up for recordings and videos."""
    for path in paths:
        require(path)
    if len(paths) == 1 and (paths[0] / PACKED).is_file():
        paths = [paths[0] / PACKED]
    if len(paths) == 1 and paths[0].suffix.lower() == ".zip":
        raise InputError(
            f"{paths[0]} is a zip file. Unpack it, and open the {PACKED} inside. If it has none, "
            "open the recording."
        )
    if len(paths) == 1 and is_descriptor(paths[0]):
        return read_descriptor(paths[0], lenient=lenient)
    picked, paths = set(paths), _with_folders_for_pictures(paths)
    films = by_camera([path.resolve() for path in paths if is_video(path) or path not in picked])
    videos = [path for parts in films for path in parts]
    cameras = [{"video_file": parts if parts[1:] else parts[0]} for parts in films]
    if any(map(is_descriptor, paths)):
        raise InputError(
            f"{listing(path.name for path in paths)} cannot be opened together. Choose one "
            "descriptor, or recordings and videos."
        )
    # Whichever of a recording's files is picked, it has the same name, marks and settings.
    others = (path.resolve() for path in paths if path.resolve() not in videos)
    marks = [path.resolve() for path in paths if paths[1:] and holds_marks(path)]
    if marks[1:]:
        raise InputError(
            f"{listing(path.name for path in marks)} are all tables of marks. Open one of them "
            "with the recording, and add the others with File > Import annotations."
        )
    recordings = list(dict.fromkeys(identify(path)[1] for path in others if path not in marks))
    given: dict[str, Any] = {"data_file": recordings[0]} if recordings else {}
    given |= {"recordings": [{"data_file": p} for p in recordings[1:]]} if recordings[1:] else {}
    given |= {"annotations_file": marks[0]} if marks else {}
    given |= cameras[0] if cameras else {}
    given |= {"cameras": cameras[1:]} if cameras[1:] else {}
    main = (recordings + videos)[0]
    home = main.with_name(f"{main.name}.yml")
    if home.exists():
        saved = read_descriptor(home, lenient=lenient)
        if main.name in saved.entries:
            entry = saved.entries[main.name]
            if {*recordings, *videos, *marks} <= set(entry.paths().values()):
                return saved
            given = {**entry.given, **given}
    entry = _BareEntry(given, main.name, folder=main.parent, home=home)
    return Descriptor(main, {main.name: entry}, [])


def _with_folders_for_pictures(paths: Sequence[Path]) -> list[Path]:
    """The frames of a folder stand for that folder."""
    pictures: dict[Path, list[Path]] = {}
    for path in paths:
        if path.suffix.lower() in PICTURE_SUFFIXES:
            pictures.setdefault(path.parent, []).append(path)
    folders: dict[Path, Path] = {}
    for folder, picked in pictures.items():
        from neurotic_like.video.stills import is_stack

        if is_stack(picked[0]):
            continue
        if len(picked) < max(len(pictures_in(folder)), 2):
            raise InputError(
                f"{picked[0]} is one still picture. To play the pictures of its folder as a video, "
                "choose that folder, or all of them."
            )
        folders |= dict.fromkeys(picked, folder)
    return list(dict.fromkeys(folders.get(path, path) for path in paths))


class _BareEntry(Entry):
    """An entry for files opened without a descriptor. Its messages name no dataset or key."""

    @cached_property
    def problems(self) -> list[Problem]:
        joined = [
            self.problem(
                (*key, "video_file"),
                f"The {len(parts)} files from {parts[0].name} to {parts[-1].name} play one after "
                "another, as the parts of one camera. If they are from several cameras, list "
                'them under "cameras" in a descriptor.',
                is_error=False,
            )
            for key in self.cameras()
            if len(parts := self.video_paths(key)) > 1
        ]
        return [*super().problems, *joined]

    def problem(self, key: Key, text: str, is_error: bool = True) -> Problem:
        return Problem(text, key=key, is_error=is_error, names_key=False)
