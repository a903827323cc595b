"""BrainVision recordings of two channels at 500 Hz."""

import numpy as np

STORED = np.random.default_rng(0).integers(0, 3000, (100, 2))
VALUES = STORED * [0.1, 2.5]
OPENING = "New Segment,,1,1,0,20200102030405250000"
CHANNELS = ("Fp1,,0.1,µV", r"Force\1 left,Cz,2.5,mN")


def write_brainvision(
    folder,
    samples=None,
    *,
    layout="MULTIPLEXED",
    infos="[Binary Infos]\nBinaryFormat=INT_16",
    common="",
    channels=CHANNELS,
    markers=(OPENING,),
    encoding="utf-8",
):
    """`samples` is the data file's bytes, by default `STORED` as 16-bit integers."""
    if samples is None:
        samples = STORED.astype("<i2").tobytes("F" if layout == "VECTORIZED" else "C")
    (folder / "rat.eeg").write_bytes(samples)
    files = "[Common Infos]\nDataFile=rat.eeg\n"
    (folder / "rat.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{files}[Marker Infos]\n"
        + "".join(f"Mk{i}={marker}\n" for i, marker in enumerate(markers, 1)),
        encoding,
    )
    (folder / "rat.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{files}MarkerFile=rat.vmrk\n"
        f"DataFormat={'ASCII' if 'ASCII' in infos else 'BINARY'}\nDataOrientation={layout}\n"
        f"NumberOfChannels=2\nSamplingInterval=2000\n{common}\n{infos}\n[Channel Infos]\n"
        + "".join(f"Ch{i}={channel}\n" for i, channel in enumerate(channels, 1)),
        encoding,
    )
    return folder / "rat.vhdr"
