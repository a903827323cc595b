"""Tells the numbered parts of one camera's film from the files of several cameras, by name."""

import re
from collections.abc import Sequence
from pathlib import Path

# A number after one of these tells cameras or subjects apart. The first Miniscopes count their
# parts as msCam1 and behavCam1.
_NOT_A_PART = re.compile(
    r"((?<!ms)(?<!behav)cam|camera|view|angle|channel|arena|box|cage|chamber|mouse|animal|subject"
    r"|(?<![a-z])(c|ch|rat|fly|fish|rig|eye|well))[-_ .#]*$"
)
_LAST_NUMBER = re.compile(r"(.*?)([0-9]+)([^0-9]*)")
_GOPRO = re.compile(r"(g[hxp]|gopr)([0-9]{2})?([0-9]{4})")  # the part comes before the film


def _place(path: Path) -> tuple[tuple[object, ...], int]:
    """What a file shares with the other parts of its film, and its number among them."""
    stem, where = path.stem.lower(), (path.parent, path.suffix.lower())
    if gopro := _GOPRO.fullmatch(stem):
        return (*where, gopro[1].replace("gopr", "gp"), gopro[3], ""), int(gopro[2] or 0)
    found = _LAST_NUMBER.fullmatch(stem)
    # A large number is a date, a time of day or a serial number.
    if not found or _NOT_A_PART.search(found[1]) or int(found[2]) >= 10_000:
        return (path,), 0
    return (*where, found[1], found[3]), int(found[2])


def by_camera(paths: Sequence[Path]) -> list[list[Path]]:
    """The files of each camera, in the order of their numbers."""
    cameras: dict[tuple[object, ...], list[Path]] = {}
    for path in dict.fromkeys(paths):
        cameras.setdefault(_place(path)[0], []).append(path)
    return [sorted(parts, key=lambda path: _place(path)[1]) for parts in cameras.values()]


def gap_in(parts: Sequence[Path]) -> str | None:
    """What to tell the user if the numbers of consecutive files skip one, or go back."""
    places = [_place(path) for path in parts]
    if len({film for film, _ in places}) == 1:
        for i in range(1, len(parts)):
            if places[i][1] != places[i - 1][1] + 1:
                return (
                    f"{parts[i].name} plays straight after {parts[i - 1].name}, but its number "
                    "does not follow. If a part is missing or misplaced, all later frames are out "
                    'of step. Mend the list in "video_file".'
                )
    return None
