"""Opens a video file, a TIFF stack or a folder of pictures."""

import logging
import math
import os
from pathlib import Path

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.file_state import FileState
from neurotic_like.base.job import Job
from neurotic_like.video.formats import STACK_SUFFIXES
from neurotic_like.video.video import STAND_IN_RATE, Video

_log = logging.getLogger(__name__)


def open_video(
    path: str | os.PathLike[str], job: Job | None = None, *, rate: float | None = None
) -> Video:
    """Index a local video file, a TIFF stack or a folder of pictures.

    The first time, this reads all of a video file but decodes little. `rate` gives the frames a
    second of a stack or a folder; if neither it nor the file does, a warning is logged.
    """
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"The rate is {rate}. Give the frames a second, as a number above 0.")
    video = index_video(path, job).at_rate(rate)
    if not video.has_rate:
        _log.warning("%s Give its rate to open_video.", lacks_rate(video))
    return video


def lacks_rate(video: Video) -> str:
    return (
        f"{video.path.name} states no frame rate, so its times are not real: it plays at "
        f"{STAND_IN_RATE:g} Hz."
    )


def index_video(path: str | os.PathLike[str], job: Job | None = None) -> Video:
    """As `open_video`, for a caller that looks at `has_rate` itself."""
    file = Path(path).absolute()  # it is opened again later, perhaps from another folder
    if file.is_dir() or file.suffix.lower() in STACK_SUFFIXES:
        from neurotic_like.video.still_video import StillVideo

        return StillVideo(file, job or Job())
    return _open_film(file, job)


def _open_film(file: Path, job: Job | None) -> Video:
    import av

    from neurotic_like.video.container import check_file
    from neurotic_like.video.index_cache import find_index

    check_file(file)
    state = FileState(file)
    try:
        index = find_index(file, job or Job())
    except av.FFmpegError as error:
        raise InputError(
            f"{file} cannot be read to its end: {cause(error)}. "
            "Check that its drive is still connected, or use another copy."
        ) from error
    state.require_readable()
    return Video(file, index, state)
