"""SpikeGLX pairs of .bin and .meta."""

import numpy as np

# Four channels with the AP gains 500, 1000, 250 and 50, and LF gains of half that.
NP1_TABLE = "(0,4)" + "".join(
    f"({i} 0 0 {gain} {gain // 2} 1)" for i, gain in enumerate([500, 1000, 250, 50])
)
PROBE = {
    "typeThis": "imec", "imSampRate": 30000, "imAiRangeMax": 0.6, "imDatPrb_type": 0,
    "imDatPrb_pn": "NP1000", "acqApLfSy": "4,4,1", "snsApLfSy": "4,0,1",
    "snsSaveChanSubset": "0:3,8", "~imroTbl": NP1_TABLE, "names": "AP0 AP1 AP2 AP3 SY0",
}  # fmt: skip
LF = PROBE | {
    "imSampRate": 2500, "snsApLfSy": "0,4,1", "snsSaveChanSubset": "4:8",
    "names": "LF0 LF1 LF2 LF3 SY0",
}  # fmt: skip
NIDQ = {
    "typeThis": "nidq", "niSampRate": 10000, "niAiRangeMax": 5, "niMNGain": 200, "niMAGain": 2,
    "acqMnMaXaDw": "1,1,1,1", "snsMnMaXaDw": "1,1,1,1", "snsSaveChanSubset": "all",
    "niXDChans1": "0:1,15", "niXDBytes1": 2, "names": "MN0C0 MA0C0 XA0 XD0",
}  # fmt: skip


def write_pair(path, samples, tags, **changes):
    """`path` is the .bin. A tag that is None is left out."""
    path.parent.mkdir(parents=True, exist_ok=True)
    np.asarray(samples).astype("<i2").tofile(path)
    tags = tags | changes
    names = tags.pop("names").split()
    tags = {
        "fileName": f"D:/data/{path.name}",
        "fileCreateTime": "2020-08-29T00:27:54",
        "fileSizeBytes": path.stat().st_size,
        "firstSample": 0,
        "nSavedChans": len(names),
        "userNotes": "a=b",
        "~snsChanMap": "(0)" + "".join(f"({name};{i}:{i})" for i, name in enumerate(names)),
    } | tags
    lines = [f"{key}={value}\r\n" for key, value in tags.items() if value is not None]
    path.with_suffix(".meta").write_bytes("".join(lines).encode())
    return path
