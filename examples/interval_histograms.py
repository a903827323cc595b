"""Writes intervals.png for the first dataset: python interval_histograms.py [DESCRIPTOR]."""

import sys

import numpy as np
from matplotlib.figure import Figure

import neurotic_like

metadata = neurotic_like.MetadataSelector(
    sys.argv[1] if sys.argv[1:] else neurotic_like.make_demo()
)
metadata.select(metadata.keys[0])
trains = neurotic_like.load_dataset(metadata, lazy=True).segments[0].spiketrains

figure = Figure(figsize=(5, 1.5 * len(trains)), layout="constrained")
for train, (plot,) in zip(
    trains, figure.subplots(len(trains), sharex=True, squeeze=False), strict=True
):
    plot.hist(np.diff(train.rescale("ms").magnitude), bins=np.arange(0, 205, 5))
    plot.set_ylabel(train.name)
figure.supxlabel("Interval (ms)")
figure.savefig("intervals.png", dpi=200)
