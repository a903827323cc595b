"""Open Ephys files of both formats. Samples count up from 0."""

import json
import struct

import numpy as np

RATE = 1000


def _header(**fields):
    usual = {"format": "Open Ephys Data Format", "version": 0.4, "sampleRate": RATE}
    usual["date_created"] = "15-Jun-2016 120000"
    lines = [f"header.{k} = {v!r};\n" for k, v in (usual | fields).items() if v is not None]
    return "".join(lines).encode().ljust(1024)


def write_continuous(path, channel, times=(0, 1024), recordings=None, gain=0.5, **fields):
    content = [_header(channel=channel, bitVolts=gain, **fields)]
    for i, time in enumerate(times):
        content.append(struct.pack("<qHH", time, 1024, recordings[i] if recordings else 0))
        content.append((np.arange(1024) + 1024 * i).astype(">i2").tobytes())
        content.append(bytes([0, 1, 2, 3, 4, 5, 6, 7, 8, 255]))
    path.write_bytes(b"".join(content))


def write_events(path, events, **fields):
    """Each is sample number, type, state, line and recording."""
    records = [struct.pack("<qhBBBBH", e[0], 0, e[1], 100, *e[2:]) for e in events]
    path.write_bytes(_header(**fields) + b"".join(records))


def write_spikes(path, spikes):
    records = [struct.pack("<Bq10xHHH17x172xH", 4, time, 2, 40, unit, 0) for time, unit in spikes]
    path.write_bytes(_header(num_channels=2) + b"".join(records))


def write_binary(folder, version=6, numbers=range(500, 1500), ttl=(), text=(), zeros=(0,)):
    """A stream for each of `zeros`, which is its synchronized time at sample 0, or None."""

    def save(section, name, times, zero, **arrays):
        (place := folder / section / name).mkdir(parents=True, exist_ok=True)
        times = np.array(times, np.int64)
        seconds = np.full(len(times), -1.0) if zero is None else zero + times / RATE
        arrays["sample_numbers" if version > 5 else "timestamps"] = times
        if version > 5 or section == "continuous":
            arrays["timestamps" if version > 5 else "synchronized_timestamps"] = seconds
        for key, array in arrays.items():
            np.save(place / f"{key}.npy", array)
        entry = {"folder_name": f"{name}/", "sample_rate": RATE, "channel_name": name}
        structure[section].append(entry)
        return place, entry

    structure = {"GUI version": f"0.{version}.3", "continuous": [], "events": [], "spikes": []}
    channels = [("CH1", 0.195, "uV"), ("AUX1", 37.4e-6, ""), ("ADC1", 1.5e-4, "V")]
    for i, zero in enumerate(zeros):
        place, entry = save("continuous", f"Board-10{i}.0", numbers, zero)
        np.arange(3 * len(numbers), dtype="<i2").tofile(place / "continuous.dat")
        entry["num_channels"] = 3
        entry["channels"] = [
            {"channel_name": n, "bit_volts": g, "units": u} for n, g, u in channels
        ]
    states = {"states" if version > 5 else "channel_states": np.array([s for _, s in ttl], "<i2")}
    states |= {} if version > 5 else {"channels": np.abs(states["channel_states"])}
    save("events", f"Board-10{i}.0/TTL_1", [time for time, _ in ttl], zero, **states)
    labels = np.array([label.encode() for _, label in text], "S64")
    save("events", "MessageCenter", [time for time, _ in text], zeros[0], text=labels)
    (folder / "structure.oebin").write_text(json.dumps(structure))
    return folder
