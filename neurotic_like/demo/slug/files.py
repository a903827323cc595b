"""Writes the files that demo.yml names for the sea slug."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from pathlib import Path

from neurotic_like.base.files import write_atomically
from neurotic_like.base.job import Job
from neurotic_like.demo import brainvision
from neurotic_like.demo.slug import electrodes, film, scenery, tables
from neurotic_like.demo.slug.simulation import RATE, simulate
from neurotic_like.video.encoder import write_mp4

_STEM = "synthetic-slug"
_BEGAN = datetime(2025, 3, 14, 10, 30)
_COMMENT = "SYNTHETIC: simulated by neurotic-like. No animal was recorded."


def make_slug(folder: Path, job: Job) -> None:
    """Write those that are missing. All are seeded, so a new one fits the others."""
    truth = cache(simulate)  # not needed if nothing is missing
    contents: dict[str, Callable[[], bytes]] = {
        f"{_STEM}.eeg": lambda: brainvision.samples(electrodes.record(truth())),
        f"{_STEM}.vmrk": lambda: brainvision.markers(_STEM, _BEGAN),
        f"{_STEM}.vhdr": lambda: brainvision.header(_STEM, electrodes.CHANNELS, RATE, _COMMENT),
        f"{_STEM}-annotations.csv": lambda: tables.annotations(truth()),
        f"{_STEM}-epochs.csv": lambda: tables.epochs(truth()),
    }
    for name, _ in job.part(0, 0.15, "Simulating the recording").each(list(contents)):
        if not (folder / name).exists():
            write_atomically(folder / name, contents[name]())

    video = folder / f"{_STEM}.mp4"
    if not video.exists():
        pictures = film.pictures(truth(), job.part(0.15, 1, "Drawing the video"))
        write_mp4(video, pictures, scenery.SIZE, film.FRAME_RATE)
