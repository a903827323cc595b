"""The three files of an Allego recording."""

import json

import numpy as np


def write_xdat(stem, samples, kinds, stamps, rate=1000):
    """`samples` is samples × channels. Returns the JSON file."""
    samples.astype("<f4").tofile(f"{stem}_data.xdat")
    np.asarray(stamps, "<i8").tofile(f"{stem}_timestamp.xdat")
    names = [f"{kind}_{i}" for i, kind in enumerate(kinds)]
    span = [int(stamps[0]), int(stamps[-1]) + 1]
    header = {
        "status": {
            "samp_freq": rate,
            "shape": samples.shape,
            "timestamp_range": span,
            "t_range": [stamp / rate for stamp in span],
            "start_time": "2024-07-01T13:04:49.4972245-04:00",
        },
        "sapiens_base": {
            "biointerface_map": {"chan_name": names, "ntv_chan_name": names, "chan_type": kinds}
        },
    }
    path = stem.with_name(f"{stem.name}.xdat.json")
    path.write_text(json.dumps(header, indent=1))
    return path
