"""What a user waits for: the first picture of a huge file, and a window busy in the background."""

import json
import os
import statistics
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

from PyQt5.QtCore import QTimer

from neurotic_like.gui.application import application
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.strip import OverviewStrip
from tests.benchmarks.measuring import Result
from tests.benchmarks.recordings import window_on, write_raw
from tests.benchmarks.redraw import until


def first_picture(keys):
    """Run in a process of its own. Gives seconds, and private megabytes."""
    application()
    began = time.perf_counter()
    settle(window := window_on(keys, Path(keys["data_file"]).parent))
    took = time.perf_counter() - began
    until(lambda: not window.findChild(OverviewStrip).filler.is_busy)
    kilobytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    window.close()
    return took, kilobytes / 1000


def first_pictures(keys, home):
    runs = []
    for i in range(3):
        command = [sys.executable, "-m", __name__, json.dumps(keys)]
        fresh = os.environ | {"NEUROTIC_LIKE_HOME": f"{home}{i}"}
        runs.append(json.loads(subprocess.check_output(command, env=fresh)))
    return [statistics.median(column) for column in zip(*runs, strict=True)]


def longest_stall(keys, folder):
    """While it plays, a new filter is set: spikes are found again, and the overview is rebuilt."""
    unit = {"name": "u", "channel": "ch0", "units": "uV", "amplitude": [25, 100]}
    window = window_on(keys | {"amplitude_discriminators": [unit]}, folder)
    settle(window)
    beats, timer = [], QTimer(interval=5)
    timer.timeout.connect(lambda: beats.append(time.perf_counter()))
    timer.start()
    until(lambda: beats)
    window.commands["play"].trigger()
    tuning = window.document.tuning
    tuning.change({"filters": [{"channels": "all", "highpass": 300, "lowpass": 3000}]})
    until(lambda: not tuning.is_busy)
    window.commands["play"].trigger()
    window.set_xsize(600)
    settle(window)
    until(lambda: not window.findChild(OverviewStrip).filler.is_busy)
    timer.stop()
    tuning.revert()
    window.close()
    return max(b - a for a, b in pairwise(beats))


def run(folder):
    small = first_pictures(write_raw(folder / "small.bin", 16, 11), folder / "small")
    large = first_pictures(write_raw(folder / "large.bin", 16, 10_500), folder / "large")
    (folder / "large.bin").unlink()
    yield Result("First picture of 10 GB", large[0], "of 10 MB", small[0], at_most=1.5)
    yield Result("Its peak memory", large[1], "the limit", 1000, at_most=1, unit="MB")
    stall = longest_stall(write_raw(folder / "wide.bin", 64, 600), folder)
    yield Result("Longest stall during background work", stall, "the limit", 0.1, at_most=1)


if __name__ == "__main__":
    print(json.dumps(first_picture(json.loads(sys.argv[1]))))
