"""Small videos whose pictures say which frame they are."""

from fractions import Fraction

import av
import av.filter
import numpy as np
from PIL import Image

_BITS = 16


def numbered_picture(number, size=(128, 64)):
    """`number` in binary as black and white bars, above a moving ramp that gives codecs work."""
    width, height = size
    x, y = np.arange(width), np.arange(height)[:, None]
    picture = np.stack([(3 * x + k * y + 5 * number) % 256 for k in (1, 2, 3)], axis=-1)
    picture[: height // 2] = 255 * ((number >> (x * _BITS // width)) & 1)[:, None]
    return picture.astype(np.uint8)


def number_in(rgb):
    """The number in an upright picture, at any scale."""
    height, width = rgb.shape[:2]
    centres = ((np.arange(_BITS) + 0.5) * width / _BITS).astype(int)
    white = rgb[height // 4, centres, :3].mean(axis=1) > 127
    return sum(1 << bit for bit in range(_BITS) if white[bit])


def write_numbered_video(
    path,
    frames,
    fps=30,
    codec="libx264",
    *,
    ticks=None,
    size=(128, 64),
    gop=12,
    b_frames=None,
    rotation=0,
    mirrored=False,
    pix_fmt=None,
    options=None,
    container_options=None,
):
    """Write frames numbered from 0 and return `path`, whose suffix chooses the container.

    Frame i is stamped `ticks[i] / fps`, by default `i / fps`. `rotation` (degrees anticlockwise)
    and `mirrored` are only noted for the player: the stored pictures stay upright.
    """
    rate = Fraction(fps).limit_denominator(1001)
    if codec == "libx264":  # every picture looks like a scene cut, which would hide `gop`
        options = {"sc_threshold": "0", "b_strategy": "0", **(options or {})}
    with av.open(str(path), "w", container_options=container_options) as container:
        stream = container.add_stream(codec, rate=rate, options=options)
        stream.width, stream.height = size
        stream.pix_fmt = pix_fmt or ("yuvj420p" if codec == "mjpeg" else "yuv420p")
        stream.codec_context.gop_size = gop
        stream.codec_context.thread_count = 1
        if b_frames is not None:
            stream.codec_context.max_b_frames = b_frames
        if rotation or mirrored:
            stream.set_display_rotation(rotation, hflip=mirrored)
        for number in range(frames):
            frame = av.VideoFrame.from_ndarray(numbered_picture(number, size), format="rgb24")
            frame.pts = number if ticks is None else int(ticks[number])
            frame.time_base = 1 / rate
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def write_stack(path, pictures, **options):
    first, *rest = map(Image.fromarray, pictures)
    first.save(path, save_all=True, append_images=rest, **options)
    return path


def write_film(
    path, pictures, codec, source, stored, options=None, pixel_shape=None, rotation=0, fields="prog"
):
    """These pictures, in the pixel format `source`, at 10 frames a second."""
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=10, options=options)
        stream.height, stream.width = pictures[0].shape[:2]
        stream.pix_fmt = stored
        if pixel_shape:
            stream.codec_context.sample_aspect_ratio = pixel_shape
        if rotation:
            stream.set_display_rotation(rotation)
        graph = av.filter.Graph()
        graph.link_nodes(
            graph.add_buffer(
                width=stream.width, height=stream.height, format=source, time_base=Fraction(1, 10)
            ),
            graph.add("setfield", fields),
            graph.add("format", stored),
            graph.add("buffersink"),
        ).configure()
        for number, picture in enumerate(pictures):
            frame = av.VideoFrame.from_ndarray(picture, source)
            frame.pts = number
            graph.vpush(frame)
            container.mux(stream.encode(graph.vpull()))
        container.mux(stream.encode())
    return path
