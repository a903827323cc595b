"""Runs the analysis once, in a process of its own: `pipeline_child.py PACKAGE SETTINGS OUT`.

It is also run by neurotic's Python, so it imports nothing of ours at the top.
"""

import json
import sys
import time
from pathlib import Path

import neo
import numpy as np
import quantities as pq
import scipy.signal  # noqa: F401  (both need it, and its import is not what is compared)


def ours(keys):
    from neurotic_like.base.job import Job
    from neurotic_like.dataset.loading import load
    from neurotic_like.descriptor import Entry
    from neurotic_like.signals.groups import read_apart

    began = time.perf_counter()
    dataset = load(Entry(keys, folder=Path(keys["data_file"]).parent), Job())
    read_apart([channel.pieces[0] for channel in (*dataset.rauc, *dataset.activity.rates)])
    return time.perf_counter() - began, [train.times for train in dataset.activity.trains]


def neurotics(keys):
    import neurotic

    samples, block = np.load(keys.pop("data_file"), mmap_mode="r"), neo.Block()
    block.segments.append(segment := neo.Segment())
    rate = keys.pop("io_args")["sampling_rate"] * pq.Hz
    for k, column in enumerate(samples.T):
        signal = neo.AnalogSignal(column.copy(), "uV", sampling_rate=rate, name=f"Column {k}")
        segment.analogsignals.append(signal)
    del samples, column
    began = time.perf_counter()
    neurotic.load_dataset(keys, blk=block)
    return time.perf_counter() - began, [t.rescale("s").magnitude for t in segment.spiketrains]


if __name__ == "__main__":
    package, settings, out = sys.argv[1:]
    seconds, trains = (neurotics if package == "neurotic" else ours)(json.loads(settings))
    kilobytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    np.savez(out, seconds=seconds, megabytes=kilobytes / 1000, spikes=np.concatenate(trains))
