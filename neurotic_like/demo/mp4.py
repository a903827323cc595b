"""Pictures to an MP4 file."""

from collections.abc import Iterable
from pathlib import Path
from typing import cast

import av

from neurotic_like.base.files import replacing


def write_mp4(
    path: Path, frames: Iterable[av.VideoFrame], size: tuple[int, int], rate: int
) -> None:
    """Encode as H.264, or as MPEG-4 where FFmpeg was built without x264."""
    if "libx264" in av.codecs_available:
        codec, options = "libx264", {"preset": "ultrafast", "qp": "21"}
    else:
        codec, options = "mpeg4", {"qmin": "3", "qmax": "3"}
    with replacing(path) as temporary, av.open(str(temporary), "w", format="mp4") as container:
        stream = cast(av.VideoStream, container.add_stream(codec, rate, options))
        stream.width, stream.height = size
        stream.pix_fmt = "yuv420p"
        stream.gop_size = 2 * rate  # a seek decodes from the key frame before it
        stream.thread_type = "FRAME"  # encode while the next picture is drawn
        for number, frame in enumerate(frames):
            frame.pts = number
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
