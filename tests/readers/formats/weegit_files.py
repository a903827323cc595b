"""A WEEGIT .lfp with its header."""

import json


def write_lfp(stem, counts, ending=".header.json", info=None, **changes):
    """`counts` is sweeps × samples × channels, at 2 kHz and 0.1 mV each. Returns the .lfp."""
    sweeps, length, width = counts.shape
    same = {"units": "mV", "analogmin": -100, "analogmax": 100, "digitalmin": -1000}
    lists = {key: [value] * width for key, value in (same | {"digitalmax": 1000}).items()}
    header = {
        "name": "slice.abf", "type": "abf", "date": "03-Feb-2021", "time": "10:20:30",
        "nCh": width, "nSw": sweeps, "ptSw": length, "si": 500,
        "channelinfo": lists | {"name": [f"E{i}" for i in range(width)]} | (info or {}),
    }  # fmt: skip
    stem.with_name(stem.name + ending).write_text(json.dumps(header | changes, indent=1))
    path = stem.with_name(f"{stem.name}.lfp")
    counts.astype("<i2").tofile(path)
    return path
