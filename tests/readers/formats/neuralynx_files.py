"""Neuralynx files, written field by field."""

import struct

import numpy as np

FIRST = 5_000_000  # µs


def header(**properties):
    usual = {"FileType": "CSC", "HardwareSubSystemType": "DigitalLynxSX", "ADChannel": 3}
    lines = ["######## Neuralynx Data File Header"]
    lines += ["## Time Opened (m/d/y): 3/4/2016  (h:m:s.ms) 9:5:7.100"]
    lines += [f"-{key} {value}" for key, value in (usual | properties).items() if value is not None]
    return "\r\n".join(lines).encode("cp1252").ljust(16384, b"\0")


def stamps(count, rate=2000, first=FIRST):
    return first + np.rint(np.arange(count) * 512e6 / rate).astype(np.int64)


def write_ncs(path, times, valid=None, rate=2000, **properties):
    """The samples count up from 0 in steps of 1 uV; unused slots hold 9999. Returns them."""
    usual = {"AcqEntName": path.stem, "SamplingFrequency": rate, "ADBitVolts": "0.000001"}
    content, count = [header(**usual | properties)], 0
    for time, used in zip(times, valid or [512] * len(times), strict=True):
        slots = np.full(512, 9999, "<i2")
        slots[:used] = np.arange(count, count + used) % 9000
        content += [struct.pack("<QIII", time, 3, rate, used), slots.tobytes()]
        count += used
    path.write_bytes(b"".join(content))
    return np.arange(count) % 9000


def write_nev(path, events):
    records = [
        struct.pack("<6xQhH38x128s", time, 11, ttl, text.encode("cp1252"))
        for time, ttl, text in events
    ]
    path.write_bytes(header(FileType="Event") + b"".join(records))


def write_spikes(path, wires, spikes):
    records = [struct.pack(f"<QII{32 + 64 * wires}x", time, 0, cell) for time, cell in spikes]
    path.write_bytes(header(FileType="Spike") + b"".join(records))
