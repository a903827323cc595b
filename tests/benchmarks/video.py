"""Stepping backwards, seeking and playing at 1080p, beside ephyviewer's video source."""

import random
import time
from pathlib import Path

import av
import numpy as np
from scipy.ndimage import gaussian_filter

import neurotic_like.gui.ephy  # noqa: F401  (chooses the Qt binding before ephyviewer does)
from neurotic_like.video import open_video
from tests.benchmarks.measuring import Result

SPIDER = Path(__file__).parents[3] / "shared" / "data" / "video" / "spider_video.mp4"
WIDTH, HEIGHT, GOP, FRAMES = 1920, 1080, 250, 750
DOCK = (960, 540)


def texture(rng, height, width):
    """Detail at several scales, as in bedding or fur."""
    layers = (
        s * gaussian_filter(rng.standard_normal((height, width, 3), np.float32), (s, s, 0.7))
        for s in (2, 6, 20)
    )
    return np.clip(128 + 170 * sum(layers), 0, 255).astype(np.uint8)


def write_film(path):
    """A camera sways over a floor on which three animals wander."""
    rng = np.random.default_rng(0)
    floor, animal = texture(rng, HEIGHT + 200, WIDTH + 200), texture(rng, 240, 320) // 2
    # Of the presets, this is the fastest that keeps the usual B-frames, pyramid and CABAC.
    options = {"preset": "veryfast", "g": str(GOP), "sc_threshold": "0"}
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", 30, options, width=WIDTH, height=HEIGHT)
        for i in range(FRAMES):
            x, y = (round(100 + 99 * np.sin(i / period)) for period in (70, 110))
            picture = floor[y : y + HEIGHT, x : x + WIDTH].copy()
            for k in (1, 2, 3):
                x, y = (
                    round(800 + 790 * np.sin(i * k / 150 + k)),
                    round(420 + 410 * np.cos(i / 40 / k)),
                )
                picture[y : y + 240, x : x + 320] = animal
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="rgb24")))
        container.mux(stream.encode(None))
    return path


def ephyviewers(path):
    from ephyviewer.datasource.video import MultiVideoFileSource

    grabber = MultiVideoFileSource([str(path)]).frame_grabbers[0]
    return lambda i: grabber.get_frame(i).to_ndarray(format="rgb24")


def mean_seconds(fetchers, frames):
    """Each takes its turn at every frame, so that other load on the machine falls on all alike.

    The first frame is not timed. The mean counts the rare slow steps, which a median would hide.
    """
    seconds = np.zeros((len(frames), len(fetchers)))
    for row, i in enumerate(frames):
        for column, fetch in enumerate(fetchers):
            start = time.perf_counter()
            fetch(i)
            seconds[row, column] = time.perf_counter() - start
    return seconds[1:].mean(axis=0)


def run(folder):
    path = write_film(folder / "film.mp4")
    for work, frames, target in [
        ("Step backwards through 300 frames", range(600, 299, -1), 20),
        ("Seek to a random frame", random.Random(0).sample(range(FRAMES - 10), 61), 1.5),
    ]:
        with open_video(path) as video:
            ours, peer = mean_seconds([video.frame, ephyviewers(path)], frames)
        yield Result(f"{work}, 1080p, {GOP}-frame GOPs", ours, "ephyviewer", peer, at_least=target)
    if SPIDER.exists():
        for stride, which in (1, "every frame"), (4, "every fourth frame"):
            with open_video(SPIDER) as video:
                frames = range(0, len(video), stride)
                (ours,) = mean_seconds([lambda i, video=video: video.frame(i, DOCK)], frames)
                due = stride * video.duration / len(video)
            work = f"Fetch {which} of {SPIDER.name} at {DOCK[0]} × {DOCK[1]}"
            yield Result(work, ours, "real time", due, at_least=1)
