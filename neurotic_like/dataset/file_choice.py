"""Makes a dataset's entry from the files that the user has picked."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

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
from neurotic_like.video import VIDEO_SUFFIXES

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
    videos = [path.resolve() for path in paths if path.suffix.lower() in VIDEO_SUFFIXES]
    if any(map(is_descriptor, paths)):
        raise InputError(
            f"{listing(path.name for path in paths)} cannot be opened together. Choose one "
            "descriptor, or recordings and videos."
        )
    # Whichever of a recording's files is picked, it has the same name, marks and settings.
    others = (path.resolve() for path in paths if path.resolve() not in videos)
    recordings = list(dict.fromkeys(identify(path)[1] for path in others))
    given: dict[str, Any] = {"data_file": recordings[0]} if recordings else {}
    given |= {"recordings": [{"data_file": p} for p in recordings[1:]]} if recordings[1:] else {}
    given |= {"video_file": videos[0]} if videos else {}
    given |= {"cameras": [{"video_file": path} for path in videos[1:]]} if videos[1:] else {}
    main = (recordings + videos)[0]
    home = main.with_name(f"{main.name}.yml")
    if home.exists():
        saved = read_descriptor(home, lenient=lenient)
        if main.name in saved.entries:
            entry = saved.entries[main.name]
            if {*recordings, *videos} <= set(entry.paths().values()):
                return saved
            given = {**entry.given, **given}
    entry = _BareEntry(given, main.name, folder=main.parent, home=home)
    return Descriptor(main, {main.name: entry}, [])


class _BareEntry(Entry):
    """An entry for files opened without a descriptor. Its messages name no dataset or key."""

    def problem(self, key: Key, text: str, is_error: bool = True) -> Problem:
        return Problem(text, key=key, is_error=is_error, names_key=False)
