"""Sets up the lazy steps that the settings ask for. Nothing is read or computed here."""

from dataclasses import replace

from neurotic_like.analysis.rauc import rauc
from neurotic_like.dataset.context import find_channel, noting
from neurotic_like.dataset.model import Dataset
from neurotic_like.readers.recording import Channel, Recording
from neurotic_like.readers.signal import Signal
from neurotic_like.signals.filter import butterworth


def filtered(dataset: Dataset) -> Recording:
    recording = dataset.recording
    latest: dict[Signal, Signal] = {}  # by the signal in the file
    for i, step in enumerate(dataset.settings.filters or ()):
        if channel := find_channel(dataset, ("filters", i, "channel"), step.channel):
            with noting(dataset, ("filters", i)):
                latest |= {
                    piece: butterworth(latest.get(piece, piece), step.highpass, step.lowpass)
                    for piece in channel.pieces
                }
    sweeps = [replace(s, signals=[latest.get(x, x) for x in s.signals]) for s in recording.sweeps]
    return replace(recording, sweeps=sweeps)


def rauc_channels(dataset: Dataset) -> list[Channel]:
    duration, baseline = dataset.settings.rauc_bin_duration, dataset.settings.rauc_baseline
    if duration is None:
        return []
    found = []
    for name, channel in dataset.recording.channels.items():
        with noting(dataset, ("rauc_bin_duration",), is_error=False):
            found.append(Channel(name, [rauc(p, duration, baseline) for p in channel.pieces]))
    return found
