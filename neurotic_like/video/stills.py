"""Finds and reads the frames of a TIFF stack or of a folder of pictures."""

import re
import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from neurotic_like.annotations.columns import seconds_in
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.folders import natural
from neurotic_like.video.container import check_file
from neurotic_like.video.formats import pictures_in

_FORMATS = ("TIFF", "PNG", "JPEG", "BMP", "PPM")  # of Pillow's; some others start programs
_DESCRIPTION, _LARGEST_VALUE = 270, 281  # TIFF tags
_SAMPLED = 9  # frames that show how many of 16 bits the camera uses
_NUMBER = re.compile("[0-9]+")


@dataclass(frozen=True)
class Stills:
    """Where the frames are, and what their files state."""

    files: list[Path]  # one for each frame, or one stack
    slots: NDArray[np.intp]  # frame intervals since the first; a dropped picture leaves a hole
    size: tuple[int, int]
    full: int  # the value of white
    rate: float | None  # Hz
    doubts: list[str]


class StillReader:
    """Reads frames as they are stored. It holds a stack open, and serves one thread at a time."""

    def __init__(self, files: list[Path]) -> None:
        self._files = files
        self._stack: Image.Image | None = None

    def close(self) -> None:
        stack, self._stack = self._stack, None
        if stack:
            stack.close()

    def read(self, number: int) -> NDArray[np.integer]:
        """Upright: height × width of 8 or 16 bits, or height × width × RGB of 8."""
        if len(self._files) > 1:
            with _reading(path := self._files[number]), _open(path) as image:
                _require_single(image, path)
                return _values(image, path)
        with _reading(path := self._files[0]):
            self._stack = self._stack or _open(path)
            self._stack.seek(number)
            return _values(self._stack, path)


def find_stills(path: Path, job: Job) -> Stills:
    files, rate, stated = [path], None, 0
    if path.is_dir():
        files, slots, doubts = _in_folder(path)
    else:
        check_file(path)
        with _reading(path), _open(path) as image:
            tags = dict(getattr(image, "tag_v2", {}))
            count, is_whole = _count_pages(image, path, job)
        rate, slots = _stated_rate(path, str(tags.get(_DESCRIPTION, "")), count), np.arange(count)
        stated = int(np.max(tags.get(_LARGEST_VALUE, 0)))
        if count < 2:
            raise InputError(
                f"{path} is one still picture. Choose a stack, or the folder with all the frames."
            )
        cut = f"is cut short or damaged after {count:,} frames. Copy it again if you can."
        doubts = [] if is_whole else [cut]
    reader, largest = StillReader(files), stated
    try:
        first = reader.read(0)
        if first.dtype != np.uint8:
            for number in np.unique(np.linspace(0, len(slots) - 1, _SAMPLED).astype(int)).tolist():
                job.check()
                try:
                    largest = max(largest, int(reader.read(number).max()))
                except InputError:  # it is told when that frame is wanted
                    reader.close()
    finally:
        reader.close()
    # Cameras of 10, 12 and 14 bits store their values in 16, and seldom say so.
    depths = (8,) if first.dtype == np.uint8 else (10, 12, 14, 16)
    full = next((2**bits - 1 for bits in depths if largest < 2**bits), 2 ** depths[-1] - 1)
    return Stills(files, slots, (first.shape[1], first.shape[0]), full, rate, doubts)


def is_stack(path: Path) -> bool:
    """Whether it is a TIFF of several pages."""
    check_file(path)
    with _reading(path), _open(path) as image:
        return _has_pages(image) or bool(
            re.search(r"^images=(?!1$)", str(image.getexif().get(_DESCRIPTION)), re.M)
        )


def _has_pages(image: Image.Image) -> bool:
    return image.format == "TIFF" and getattr(image, "is_animated", False)


def _open(path: Path) -> Image.Image:
    return Image.open(path, formats=_FORMATS)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path} cannot be read as a picture ({error}). Check that it opens in a viewer such "
            "as ImageJ, and save it from there as a TIFF of 8 or 16 bits."
        ) from error


_DAMAGE = (
    *(OSError, ValueError, EOFError, SyntaxError, TypeError, KeyError, struct.error),
    *(Image.DecompressionBombError, UserWarning),
)


def _require_single(image: Image.Image, path: Path) -> None:
    if _has_pages(image):
        raise InputError(
            f"{path} is a stack, so its folder is not one picture for each frame. Choose the "
            "stacks themselves."
        )


def _values(image: Image.Image, path: Path) -> NDArray[np.integer]:
    if image.format != "TIFF":  # which Pillow turns by itself
        ImageOps.exif_transpose(image, in_place=True)
    if image.mode[0] not in "IF":
        return np.array(image if image.mode in ("L", "RGB") else image.convert("RGB"))
    values = np.asarray(image)
    if image.mode == "F" or values.max() >= 2**16:
        raise InputError(
            f"{path} has 32 bits for each pixel. Save it with 8 or 16, as ImageJ can do."
        )
    return values.clip(0).astype(np.uint16)


def _count_pages(image: Image.Image, path: Path, job: Job) -> tuple[int, bool]:
    """The pages that can be read, and whether that is all."""
    count, is_whole = 1, True
    try:
        while True:
            job.check()
            image.seek(count)
            count += 1
    except _DAMAGE as error:
        is_whole = isinstance(error, EOFError)
    try:
        with _open(path) as again:  # a failed seek leaves Pillow between two pages
            again.seek(count - 1)
            again.load()
    except _DAMAGE:
        return max(count - 1, 1), False
    return count, is_whole


def _stated_rate(path: Path, description: str, pages: int) -> float | None:
    """From ImageJ's or OME's description. Raises unless each page is one moment."""
    stated = dict(re.findall(r'(\w+) ?= ?"?([^"\s]+)', description))

    def number(*names: str) -> float:
        text = next((stated[name] for name in names if name in stated), "")
        return float(text) if re.fullmatch(r"\d+\.?\d*([eE][-+]?\d+)?", text) else 0.0

    moments, depths = number("frames", "SizeT"), number("slices", "SizeZ")
    if 1 < moments < pages or number("channels") > 1 or min(moments, depths) > 1:
        raise InputError(
            f"{path} has several channels or depths for each moment. Save one of them as a stack "
            "of its own."
        )
    if pages == 1 and (images := number("images")) > 1:
        raise InputError(
            f"{path} lists only the first of its {images:g} pictures, as ImageJ's stacks over 4 GB "
            "do. Save it as an image sequence, and choose that folder."
        )
    unit = seconds_in(stated.get("tunit") or stated.get("TimeIncrementUnit") or "s") or 0.0
    interval = number("finterval", "TimeIncrement") * unit
    return 1 / interval if interval else None


def _in_folder(folder: Path) -> tuple[list[Path], NDArray[np.intp], list[str]]:
    def pattern(name: str) -> str:
        return _NUMBER.sub("#", name.lower())

    names = sorted(pictures_in(folder), key=natural)
    series = [name for name, count in Counter(map(pattern, names)).items() if count > 1]
    if not series:
        raise InputError(
            f"{folder} is a folder with no numbered pictures in it. Choose a video file, or a "
            "folder with a picture for each frame."
        )
    own = [name for name in names if pattern(name) == series[0]]
    numbers = np.array([[float(digits) for digits in _NUMBER.findall(name)] for name in own])
    varying = numbers[:, np.ptp(numbers, axis=0) > 0].T
    # Two cameras or channels give each frame's number twice, as in cam1_007 and cam2_007.
    is_mixed = len(varying) == 2 and any(
        len(set(a)) <= 4 and len(set(b)) * len(set(a)) <= len(own) + len(set(a))
        for a, b in (varying, varying[::-1])
    )
    if series[1:] or is_mixed:
        raise InputError(
            f"{folder} holds several series of pictures, from {names[0]} to {names[-1]}. Give "
            "each camera or channel a folder of its own."
        )
    slots, doubts = np.arange(len(own)), []
    if others := sorted({*names} - {*own}):
        doubts.append(f"has pictures outside its series, such as {others[0]}. They are left out.")
    steps = np.diff(varying[0]) if len(varying) == 1 else np.ones(1)
    if np.median(steps) == steps.min() == 1 and steps.max() > 1:
        slots = (varying[0] - varying[0, 0]).astype(np.intp)
        doubts.append(
            f"lacks {slots[-1] + 1 - len(own):,} of its numbered pictures, the first after "
            f"{own[int(np.argmax(steps > 1))]}. The others keep the times of their numbers."
        )
    return [folder / name for name in own], slots, doubts
