"""HFO detectors: the paper's simulation, the published marks, and the `hfodetector` package."""

import json
import os
import subprocess
import sys

import numpy as np
from scipy.io import loadmat

from neurotic_like.annotations.importing import read_table
from neurotic_like.base.job import Job
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import Entry
from neurotic_like.workbenches.hfo.event_types import kinds_of
from neurotic_like.workbenches.hfo.exchange import from_trial_type
from tests.benchmarks.measuring import SHARED_DATA, Result, median_seconds
from tests.making import signals_of
from tests.workbenches.hfo.simulation import PARAMETERS, detect, scores

PEER = """
import json, sys, time
import numpy as np
from HFODetector import mni, ste
samples, found = np.load(sys.argv[1]), {}
for name, made in [("ste", ste.STEDetector), ("mni", mni.MNIDetector)]:
    detector, times = made(2048, [80, 250], n_jobs=int(sys.argv[2])), []
    for _ in range(3):
        start = time.perf_counter()
        _, events = detector.detect_multi_channels(samples, np.array(list("abc"), object))
        times.append(time.perf_counter() - start)
    found[name] = sorted(times)[1], [np.asarray(own).reshape(-1, 2).tolist() for own in events]
print("\\n" + json.dumps(found))
"""


def matched(these, those):
    return sum(any(a <= d and c <= b for c, d, *_ in those) for a, b, *_ in these)


def simulation():
    print("\n| Method | Noise | Detected | False | Duration ratio |\n|---|---|---|---|---|")
    for method in PARAMETERS:
        for decibels in (None, *range(10, 0, -1)):
            noise = "none" if decibels is None else f"{decibels} dB"
            print(
                "| {} | {} | {:.1f}% | {:.1f}% | {:.2f} |".format(
                    method, noise, *scores(method, decibels)
                ),
                flush=True,
            )


def published(folder):
    stem = SHARED_DATA / "ieeg_hfo/bids/sub-01_task-interictalsleep_run-01"
    marks = [from_trial_type(r) for r in read_table(stem.with_name(f"{stem.name}_events.tsv")).rows]
    print("\n| Method | Type | Marks found | Events on a mark |\n|---|---|---|---|")
    for method in PARAMETERS:
        for kind, band in [("ripple", [80, 250]), ("fastripple", [250, 500])]:
            keys = {
                "data_file": f"{stem}_ieeg.vhdr",
                "epoch_encoder_file": "marks.csv",
                "filters": [{"reference": "montage", "channels": "all"}],
                "hfo_detectors": [{"name": kind, "method": method, "band": band}],
            }
            ours = load(Entry(keys, folder=folder), Job()).detections
            theirs = [row for row in marks if kinds_of(row) == (kind,)]
            hits = [
                sum(matched([row], [o for o in others if o.channel == row.channel]) for row in rows)
                for rows, others in [(theirs, ours), (ours, theirs)]
            ]
            print(f"| {method} | {kind} | {hits[0]} of {len(theirs)} | {hits[1]} of {len(ours)} |")


def run(folder):
    samples = loadmat(SHARED_DATA / "ieeg_hfo/example_data_st.mat", variable_names=["mat"])[
        "mat"
    ].astype(float)
    np.save(folder / "samples.npy", samples)
    python = os.environ.get("HFODETECTOR_PYTHON", sys.executable)
    peers = [
        json.loads(
            subprocess.check_output(
                [python, "-c", PEER, folder / "samples.npy", str(jobs)],
                text=True,
                stderr=subprocess.DEVNULL,
            ).splitlines()[-1]
        )
        for jobs in (1, os.cpu_count())
    ]
    signals = signals_of(np.ascontiguousarray(samples.T), 2048)
    for method in ("ste", "mni"):
        ours, theirs = detect(signals, method), peers[0][method][1]
        shared = sum(matched(a, b) for a, b in zip(ours, theirs, strict=True))
        counts = (
            f"{sum(map(len, ours))} events, {shared} of them on one of its {sum(map(len, theirs))}"
        )
        seconds = median_seconds(lambda _, method=method: detect(signals, method), 3)
        yield Result(
            f"{method.upper()}, 3 ch × 180 s: {counts}",
            seconds,
            "hfodetector",
            min(p[method][0] for p in peers),
            at_least=2,
        )
    published(folder)
    simulation()
