"""The bursts of each dataset: python burst_durations.py [DESCRIPTOR]. Default: the demo."""

import sys

import neurotic_like

metadata = neurotic_like.MetadataSelector(
    sys.argv[1] if sys.argv[1:] else neurotic_like.make_demo()
)
for name in metadata.keys:
    metadata.select(name)
    if not metadata["burst_detectors"]:
        continue
    for sweep in neurotic_like.load_dataset(metadata, lazy=True).segments:
        for epoch in sweep.epochs:
            if "spikes" in epoch.array_annotations and len(epoch):
                seconds = epoch.durations.rescale("s").magnitude
                print(f"{name}, {epoch.name}: {len(epoch)} bursts of {seconds.mean():.2f} s")
