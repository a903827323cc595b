"""TDT blocks with any streams, epochs and snippets, which TDT's own package reads too."""

import struct
from dataclasses import dataclass

import numpy as np

RATE = 24414.0625
START = 1_655_845_884.0  # s since 1970
_TYPES = ["float32", "int32", "int16", "int8", "float64", "int64"]


@dataclass
class Stream:
    samples: np.ndarray  # channels × samples, in volts
    rate: float = RATE
    sev: bool = True  # else in the .tev, where the last chunk is filled up with zeros
    dtype: str = "float32"
    chunk: int = 256
    pause: tuple = (0, 0.0)  # before which chunk, and for how many seconds


@dataclass
class Epochs:
    """Readers round times to the hardware's clock, which ticks every 5.12 µs."""

    onsets: list
    values: list | None = None  # else all 1
    offsets: list | None = None


def write_block(folder, streams=None, epochs=None, snippets=None, scalars=None, start=START):
    """Each argument maps names of four letters to stores. Returns `folder`, as in tank/Block-1.

    A stream may be a plain array and epochs plain onsets. Snippets are rows of (time, channel,
    sort code), and scalars rows of (time, channel, value). TDT's package fails on a stream,
    snippet or scalar store that has only one record.
    """
    folder.mkdir(parents=True, exist_ok=True)
    stem = f"{folder.parent.name}_{folder.name}"
    tev, records, settings, stop = bytearray(40), [], [], 0.0

    def add(time, type, name, channel=0, sort=0, where=0, size=10, format=4, rate=0.0):
        place = struct.pack("<d" if isinstance(where, float) else "<q", where)
        fields = size, type, name.encode(), channel, sort, start + time, place, format, rate
        records.append((time, struct.pack("<iI4sHHd8sif", *fields)))

    def store(data):
        tev.extend(data.tobytes())
        return len(tev) - data.nbytes

    for name, stream in (streams or {}).items():
        stream = stream if isinstance(stream, Stream) else Stream(stream)
        samples = np.atleast_2d(stream.samples).astype(stream.dtype)
        format, points = _TYPES.index(stream.dtype), stream.chunk
        size, type = 10 + points * samples.itemsize // 4, 0x8111 if stream.sev else 0x8101
        settings.append(_settings(name, 0x8101, len(samples), points, format, stream.rate))
        padded = np.pad(samples, [(0, 0), (0, -samples.shape[1] % points)])
        for i, first in enumerate(range(0, padded.shape[1], points)):
            time = first / stream.rate + stream.pause[1] * (i >= stream.pause[0])
            stop = max(stop, time + points / stream.rate)
            for channel, row in enumerate(padded[:, first : first + points], 1):
                where = 40 + first * row.itemsize if stream.sev else store(row)
                add(time, type, name, channel, 0, where, size, format, stream.rate)
        for channel, row in enumerate(samples if stream.sev else (), 1):
            path = folder / f"{stem}_{name}_Ch{channel}.sev"
            write_sev(path, row, name, channel, len(samples), stream.rate)
    for i, (name, marks) in enumerate((epochs or {}).items()):
        marks = marks if isinstance(marks, Epochs) else Epochs(marks)
        values = np.ones(len(marks.onsets)) if marks.values is None else marks.values
        settings.append(_settings(name, 0x101))
        for time, value in zip(marks.onsets, values, strict=True):
            add(time, 0x101, name, where=float(value))
        for time in () if marks.offsets is None else marks.offsets:
            add(time, 0x102, f"{name[:2]}{i}\\", *struct.unpack("<HH", name.encode()), where=0.0)
    for name, rows in (snippets or {}).items():
        settings.append(_settings(name, 0x8201, max(row[1] for row in rows), 30, 0, RATE))
        for time, channel, code in rows:
            add(time, 0x8201, name, channel, code, store(np.zeros(30, "<f4")), 40, 0, RATE)
    for name, rows in (scalars or {}).items():
        for time, channel, value in rows:
            add(time, 0x201, name, channel, where=float(value))
    records.sort(key=lambda record: record[0])
    add(max(stop, records[-1][0] if records else 0.0), 0x8801, "\2")
    add(0.0, 0x8801, "\1")
    body = b"".join(record for _, record in [records[-1], *records[:-1]])
    (folder / f"{stem}.tsq").write_bytes(struct.pack("<q32x", 40 + len(body)) + body)
    (folder / f"{stem}.tev").write_bytes(tev)
    (folder / f"{stem}.tnt").write_bytes(b"NOTEFILE_VERSION[1.0]\n")
    (folder / f"{stem}.Tdx").touch()
    stores = "[STOREHDRITEM]".join([*settings, ""])
    notes = "[USERNOTEDELIMITER]".join(["Tank_Information", folder.name, stores, ""])
    (folder / f"{stem}.Tbk").write_bytes(notes.encode())
    return folder


def _settings(name, type, channels=0, points=0, format=4, rate=0.0):
    values = {
        "StoreName": name, "HeadName": name, "Enabled": 1, "CircType": 0, "NumChan": channels,
        "StrobeMode": 0, "TankEvType": type, "NumPoints": points, "DataFormat": format,
        "SampleFreq": f"{rate:.6f}",
    }  # fmt: skip
    return "".join(f"NAME={key};TYPE=T;VALUE={value};\n" for key, value in values.items())


def write_sev(path, samples, name, channel=1, channels=1, rate=RATE, version=3):
    """The header has the nearest rate that it can express; a block's index has the exact one."""
    code, decimation = min(
        ((c, min(max(round(25e6 * 2.0 ** (c - 12) / rate), 1), 255)) for c in range(13)),
        key=lambda pair: abs(25e6 * 2.0 ** (pair[0] - 12) / pair[1] - rate),
    )
    header = struct.pack(
        "<Q3sB4sHHH2xBBH12x",
        *(40 + samples.nbytes, b"SEV", version, name.encode(), channel, channels),
        *(samples.itemsize, _TYPES.index(samples.dtype.name), decimation, code),
    )
    path.write_bytes((header if version else bytes(40)) + samples.tobytes())
    return path
