"""The bursts of a dataset: python burst_durations.py [DESCRIPTOR [NAME]]. Default: the demo."""

import sys

import neurotic_like

with neurotic_like.open_dataset(*sys.argv[1:] or [neurotic_like.make_demo()]) as dataset:
    detections = dataset.table("detections")
    for detector in dataset.settings.burst_detectors or ():
        name = detector.name or f"{detector.spiketrain} burst"
        seconds = detections["Duration (s)"][detections["Source"] == name]
        print(f"{dataset.name}, {name}: {len(seconds)} bursts of {seconds.mean():.2f} s")
