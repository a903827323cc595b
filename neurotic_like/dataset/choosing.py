"""From the files that a user picked to the dataset that they mean."""

from collections.abc import Sequence
from pathlib import Path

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
from neurotic_like.video import VIDEO_SUFFIXES


def is_descriptor(path: Path) -> bool:
    # Windows' Notepad adds .txt to a name without showing it.
    return Path(path.name.lower().removesuffix(".txt")).suffix in DESCRIPTOR_SUFFIXES


def describe_files(paths: Sequence[Path], *, lenient: bool = False) -> Descriptor:
    """The descriptor among `paths`, or one made up for a recording, a video, or one of each."""
    for path in paths:
        require(path)
    if len(paths) == 1 and is_descriptor(paths[0]):
        return read_descriptor(paths[0], lenient=lenient)
    videos = [path for path in paths if path.suffix.lower() in VIDEO_SUFFIXES]
    recordings = [path for path in paths if path not in videos]
    if len(videos) > 1 or len(recordings) > 1 or any(map(is_descriptor, paths)):
        raise InputError(
            f"{listing(path.name for path in paths)} cannot be opened together. Choose one "
            "descriptor, or one recording with one video."
        )
    main = (recordings + videos)[0].resolve()
    given = {"data_file": recordings[0].resolve()} if recordings else {}
    given |= {"video_file": videos[0].resolve()} if videos else {}
    return Descriptor(main, {main.name: BareEntry(given, main.name, folder=main.parent)}, [])


class BareEntry(Entry):
    """Files opened as they are. Its messages name no dataset and no key, since none was written."""

    def problem(self, key: Key, text: str, is_error: bool = True) -> Problem:
        return Problem(text, key=key, is_error=is_error, names_key=False)
