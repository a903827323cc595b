"""Opens an untrusted path as one local video file, and as nothing else."""

import os
from pathlib import Path

import av
from av.container import InputContainer
from av.stream import Disposition

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import require
from neurotic_like.video.formats import ALLOWED

CONVERT = "Check that it plays in a video player, and if so convert it to MP4."


def open_stream(path: Path) -> tuple[InputContainer, av.VideoStream]:
    check_file(path)
    try:
        container = av.open(
            f"file:{path}",  # without the prefix, a colon in the name could choose a protocol
            container_options={
                "protocol_whitelist": "file",
                "format_whitelist": ",".join(sorted(ALLOWED)),
            },
            metadata_errors="replace",  # cameras write their tags in any encoding
        )
    except av.FFmpegError as error:
        raise InputError(
            f"{path} is not a video of a known kind, or its recording or copying never finished. "
            f"Sound files, still pictures and playlists cannot be used. {CONVERT}"
        ) from error
    films = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if films and films[0].codec_context is not None:
        return container, films[0]
    if films:
        problem = f"uses a video codec that cannot be decoded. {CONVERT}"
    else:
        held = "sound but no video" if container.streams.audio else "no video"
        problem = f"holds {held}. Choose the file that the camera made."
    container.close()
    raise InputError(f"{path} {problem}")


def check_file(path: Path) -> None:
    require(path)
    if not path.is_file():  # reading a pipe or a device could block for ever
        kind = "a folder" if path.is_dir() else "not an ordinary file"
        raise InputError(f"{path} is {kind}. Choose a video file.")
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {cause(error)}. Check its permissions."
        ) from error
    if not size:
        raise InputError(f"{path} is empty. Copy or download it again.")
