"""Describes a recording or a video for the `info` command."""

from collections import Counter
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.dataset.file_choice import is_descriptor
from neurotic_like.readers.opening import open_recording
from neurotic_like.video import is_video, open_video


def describe(path: Path) -> dict[str, Any]:
    """Plain values, fit for JSON. Times are in seconds and rates in Hz."""
    if is_descriptor(path):
        raise InputError(f"{path} is a descriptor. Give its recording, or use the check command.")
    if is_video(path):
        with open_video(path) as video:
            height, width, _ = video.frame(0).shape
            size = {"frames": len(video), "width": width, "height": height}
            return {"path": str(path), "format": "video", "duration": video.duration, **size}
    recording = open_recording(path)
    events: Counter[str] = Counter()
    spikes: Counter[str] = Counter()
    for group in recording.all_events:
        events[group.name] += len(group.starts)
    for train in (train for sweep in recording.sweeps for train in sweep.trains):
        spikes[train.name] += len(train.times)
    return {
        "path": str(path),
        "format": recording.format,
        "date": recording.started.isoformat(sep=" ") if recording.started else None,
        "start": recording.sweeps[0].span[0],
        "end": recording.sweeps[-1].span[1],
        "sweeps": len(recording.sweeps),
        "channels": [
            {
                "name": name,
                "rate": channel.pieces[0].rate,
                "units": channel.units or None,
                "samples": sum(piece.length for piece in channel.pieces),
            }
            for name, channel in recording.channels.items()
        ],
        "events": dict(+events),
        "spike_trains": dict(spikes),
        "notices": list(recording.notices),
    }


def as_text(facts: dict[str, Any]) -> str:
    lines = []
    for key, value in facts.items():
        title = key.replace("_", " ").capitalize()
        if key == "channels":
            width = max((len(channel["name"]) for channel in value), default=0)
            lines.append(f"{title}: {len(value)}")
            lines += [
                f"  {c['name']:{width}}  {c['rate']:>9.10g} Hz  {c['samples']:>12,} samples  "
                f"{c['units'] or 'no unit'}"
                for c in value
            ]
        elif isinstance(value, dict | list):
            items = [f"{k}: {n:,}" for k, n in value.items()] if isinstance(value, dict) else value
            lines += [f"{title}:", *(f"  {item}" for item in items)] if items else []
        elif value is not None:
            lines.append(
                f"{title}: {value:.10g} s" if isinstance(value, float) else f"{title}: {value}"
            )
    return "\n".join(lines)
