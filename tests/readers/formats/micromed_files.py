"""Micromed files with planted values. One step is 0.5 of a channel's unit, and 100 is zero."""

import struct

import numpy as np

RATE = 128


def write(path, samples, names=("Fp1", "Fp2"), unit=0, size=2, date=(2, 3, 120, 4, 5, 6), **areas):
    """`areas` may have `parts`, `notes`, `triggers` and `spans`, each a list of pairs."""

    def pairs(layout, key, room, fill=b"\0"):
        return b"".join(struct.pack(layout, *row) for row in areas.get(key, ())).ljust(room, fill)

    electrodes = b"".join(
        struct.pack("<2x6s6s5ih8xH82x", n.encode("cp1252"), b"G2", 0, 255, 100, -64, 64, unit, 1)
        for n in reversed(names)
    )
    zones = dict.fromkeys(["ORDER", "LABCOD", "NOTE", "FLAGS", "TRONCA", "IMPED_B"], bytes(8))
    zones |= dict.fromkeys(["IMPED_E", "MONTAGE", "COMPRESS", "AVERAGE", "HISTORY", "DVIDEO"], b"")
    zones |= {
        "ORDER": np.arange(len(names), dtype="<u2")[::-1].tobytes(),
        "LABCOD": electrodes,
        "NOTE": pairs("<I40s", "notes", 220),
        "TRONCA": pairs("<II", "parts", 80),
        "EVENT A": b"Seizure".ljust(64, b"\0") + pairs("<II", "spans", 800),
        "EVENT B": bytes(864),
        "TRIGGER": pairs("<IH", "triggers", 60, b"\xff"),
    }
    table, at = b"", 640
    for name, zone in zones.items():
        table += struct.pack("<8sII", name.ljust(8).encode(), at, len(zone))
        at += len(zone)
    header = b"* MICROMED  Brain-Quick file *".ljust(128) + bytes(date)
    header += struct.pack("<4xIHHHH25xB", at, len(names), size * len(names), RATE, size, 4)
    body = b"".join(zones.values()) + np.asarray(samples, f"<u{size}").tobytes()
    path.write_bytes((header + table).ljust(640, b"\0") + body)
    return path
