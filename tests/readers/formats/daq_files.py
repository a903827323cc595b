"""A log file of the Data Acquisition Toolbox, with two channels at 1 kHz."""

import struct


def _block(kind, header, body):
    return (
        struct.pack("<4i", 16 + len(header) + len(body), kind, 16 + len(header), 0) + header + body
    )


def _properties(owner, **values):
    text = "".join(f"x.{key}={value};" for key, value in values.items())
    return _block(0, owner.encode().ljust(16, b"\0"), text.encode() + b"\0")


def write_daq(path, sweeps, triggers, type="int16", **changes):
    """`sweeps` is triggers × samples × 2, and `triggers` are sample numbers."""
    settings = {
        "SampleRate": 1000, "SamplesPerTrigger": sweeps.shape[1], "TriggerDelay": 0,
        "TriggerDelayUnits": "'Seconds'", "InitialTriggerTime": "[2009 5 4 13 2 1.5]",
    } | changes  # fmt: skip
    state = _properties("AnalogInput", **settings)
    state += _properties("DaqHwInfo", NativeDataType=f"'{type}'") + _properties("Engine")
    content = (b"MATLAB Data Acquisition File.\0\x19\0" + struct.pack("<i", 512)).ljust(512, b"\0")
    content += state
    for name, unit, gain, offset in [("['Vm; cell''s']", "mV", 0.5, -1), ("''", "Volts", 2, 0)]:
        content += _properties(
            "Channel", ChannelName=name, Units=f"'{unit}'", NativeScaling=gain, NativeOffset=offset
        )
    for i, (sweep, trigger) in enumerate(zip(sweeps, triggers, strict=True)):
        text = f"x.Channel=-1;x.Trigger={i + 1};".encode()
        event = struct.pack("<dqhh4x", 1e9 + trigger / 1000, trigger, 2, 24 + len(text)) + text
        content += _block(2, struct.pack("<i4x", 1), event)
        for first in range(0, len(sweep), 16):
            header = struct.pack("<ddqiI", 0, 0, i * len(sweep) + first, i, first == 0)
            content += _block(1, header, sweep[first : first + 16].tobytes())
    end = struct.pack("<qq", sweeps.shape[0] * sweeps.shape[1], len(content))
    path.write_bytes(content + state + _block(3, end, b""))
    return path
