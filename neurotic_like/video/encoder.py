"""Encodes pictures, and optionally sound, as an MP4 file."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import cast

import av
import numpy as np
from numpy.typing import NDArray

from neurotic_like.base.files import replacing
from neurotic_like.video.sound import RATE

QUICK = {"preset": "ultrafast", "qp": "21"}
FINE = {"preset": "veryfast", "crf": "18"}


def write_mp4(
    path: Path,
    frames: Iterable[av.VideoFrame],
    size: tuple[int, int],
    rate: int,
    quality: dict[str, str] = QUICK,
    sound: Callable[[int, int], NDArray[np.float32]] | None = None,
) -> None:
    """Encode as H.264, or as MPEG-4 where FFmpeg was built without x264.

    `sound` gives the mono samples from one index to another, at `RATE`.
    """
    if "libx264" in av.codecs_available:
        codec, options = "libx264", quality
    else:
        codec, options = "mpeg4", {"qmin": "3", "qmax": "3"}
    with replacing(path) as temporary, av.open(f"file:{temporary}", "w", format="mp4") as container:
        stream = cast(av.VideoStream, container.add_stream(codec, rate, dict(options)))
        stream.width, stream.height = size
        stream.pix_fmt = "yuv420p"
        stream.gop_size = 2 * rate  # a seek decodes from the key frame before it
        stream.thread_type = "FRAME"  # encode while the next picture is drawn
        track = container.add_stream("aac", RATE, layout="mono") if sound else None
        for number, frame in enumerate(frames):
            frame.pts = number
            container.mux(stream.encode(frame))
            if sound and track:
                first, last = (n * RATE // rate for n in (number, number + 1))
                samples = av.AudioFrame.from_ndarray(sound(first, last)[np.newaxis], "fltp", "mono")
                samples.sample_rate, samples.time_base, samples.pts = RATE, Fraction(1, RATE), first
                container.mux(track.encode(samples))
        container.mux(stream.encode())
        if track:
            container.mux(track.encode())
