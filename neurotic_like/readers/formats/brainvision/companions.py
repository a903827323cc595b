"""Finds the files of one recording, even if they were renamed and the header was not updated."""

from pathlib import Path, PureWindowsPath

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.brainvision.settings import COMMON, Settings

HEADER_SUFFIXES = (".vhdr", ".ahdr")
MARKER_SUFFIXES = (".vmrk", ".amrk")
DATA_SUFFIXES = (".eeg", ".dat", ".seg", ".avg")
MAX_HEADERS = 200  # that are opened in search of the one that names a file


def header_of(path: Path) -> Path | None:
    if path.suffix.lower() in HEADER_SUFFIXES:
        return path
    is_markers = path.suffix.lower() in MARKER_SUFFIXES
    try:
        headers = sorted(path.parent.glob("[!.]*.[vVaA][hH][dD][rR]"))
    except OSError:
        return None
    headers.sort(key=lambda header: header.stem.lower() != path.stem.lower())
    for header in headers[:MAX_HEADERS]:
        try:
            found = (marker_file if is_markers else data_file)(Settings(header), [])
            if found and found.samefile(path):
                return header
        except (InputError, OSError):
            if header.stem.lower() == path.stem.lower():
                return header  # reading it will say what is wrong
    return path if is_markers and not headers else None


def data_file(settings: Settings, notices: list[str]) -> Path:
    if found := _find(settings, "DataFile", DATA_SUFFIXES, notices):
        return found
    name = _stated(settings, "DataFile") or f"{settings.path.stem}.eeg"
    raise InputError(
        f'{settings.path} has its samples in "{name}", which is missing. '
        "Put that file in the same folder."
    )


def marker_file(settings: Settings, notices: list[str]) -> Path | None:
    found = _find(settings, "MarkerFile", MARKER_SUFFIXES, notices)
    if not found and (name := _stated(settings, "MarkerFile")):
        notices.append(f"{name} is missing, so {settings.path.name} has no markers and no date.")
    return found


def _stated(settings: Settings, key: str) -> str:
    """Without any folder: the files lie together. $b stands for the header's own name."""
    name = PureWindowsPath(settings.text(COMMON, key).strip('"')).name
    return name.replace("$b", settings.path.stem)


def _find(
    settings: Settings, key: str, suffixes: tuple[str, ...], notices: list[str]
) -> Path | None:
    header, name = settings.path, _stated(settings, key)
    beside = {file.name.lower(): file for file in header.parent.iterdir()}
    named = beside.get(name.lower())
    if named and (header.parent / name).is_file():  # among names that differ only in case
        named = header.parent / name
    suffix = Path(name).suffix
    candidates = (f"{header.stem}{s}".lower() for s in ([suffix] if named else [suffix, *suffixes]))
    namesake = next((beside[c] for c in candidates if c in beside and beside[c].is_file()), None)
    if named and namesake and named.name.lower() != namesake.name.lower():
        notices.append(
            f"{header.name} names {named.name}, so that is read and {namesake.name} is not. "
            f"If the files were renamed, correct {key} in the header."
        )
    elif name and namesake and not named:
        notices.append(f"{header.name} names {name}, which is missing; {namesake.name} is read.")
    return named or namesake
