"""The band-pass beside SciPy's, and building the overview beside reading the file."""

import os

import numpy as np
from scipy.signal import butter, sosfiltfilt

from neurotic_like.base.job import Job
from neurotic_like.readers.opening import open_recording
from neurotic_like.signals.design import band_filter
from neurotic_like.signals.filter import filtered
from neurotic_like.signals.groups import map_chunks
from neurotic_like.signals.overview_builder import fill
from tests.benchmarks.measuring import Result, median_seconds
from tests.benchmarks.recordings import RATE, write_raw
from tests.making import signals_of


def band_pass():
    samples = np.random.default_rng(0).normal(size=(30 * RATE, 64))
    signals, rows = signals_of(samples, RATE), samples.T.copy()  # each as it likes them best
    sections = butter(4, [300, 3000], "bandpass", fs=RATE, output="sos")

    def ours(_):
        outputs = filtered(signals, band_filter(signals[0], 300, 3000))
        list(map_chunks(outputs, lambda _, chunk: len(chunk), Job()))

    return Result(
        "Zero-phase band-pass, 64 ch × 30 s × 30 kHz",
        median_seconds(ours, 5),
        "`sosfiltfilt`",
        median_seconds(lambda _: sosfiltfilt(sections, rows), 5),
        at_least=4,
    )


def overview(path):
    options, buffer = write_raw(path, 64, 500)["io_args"], bytearray(2**21)
    with path.open("rb") as file:
        os.fsync(file.fileno())

    def read(_):
        with path.open("rb", buffering=0) as file:
            while file.readinto(buffer):
                pass

    def build(_):
        os.utime(path)  # so that it is not found in the cache
        fill(list(open_recording(path, None, options).channels.values()), 0, Job(), lambda: None)

    def from_disk(work):
        def cold(i):
            with path.open("rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            work(i)

        return cold

    for where, wrap in ("on disk", from_disk), ("in the system's file cache", lambda work: work):
        ours, peer = median_seconds(wrap(build), 3), median_seconds(wrap(read), 3)
        yield Result(f"Build the overview of 1.9 GB {where}", ours, "a plain read", peer, at_most=3)


def run(folder):
    yield band_pass()
    yield from overview(folder / "a.bin")
