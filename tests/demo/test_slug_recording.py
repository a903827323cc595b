"""The descriptor's settings, applied with Neo and SciPy alone, find what was simulated."""

import csv
from datetime import datetime

import neo
import numpy as np
import pytest
from scipy import ndimage, signal

RATE = 5000


@pytest.fixture(scope="module")
def channels(slug):
    block = neo.io.BrainVisionIO(slug.path("data_file")).read_block(signal_group_mode="split-all")
    return {channel.name: channel for channel in block.segments[0].analogsignals}


def filtered(slug, channel):
    values = channel.magnitude[:, 0].astype(float)
    for step in slug.settings.filters:
        if step.channel == channel.name:
            kind = "highpass" if step.highpass else "lowpass"
            sections = signal.butter(4, step.highpass or step.lowpass, kind, fs=RATE, output="sos")
            values = signal.sosfiltfilt(sections, values)
    return values


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def share_matched(times, others):
    return np.mean(np.abs(times[:, None] - others).min(axis=1) < 0.001)


def test_neo_reads_the_channels_with_their_units(slug, channels):
    assert {name: channel.dimensionality.string for name, channel in channels.items()} == {
        "Protractor EMG": "uV",
        "Radular nerve": "uV",
        "Buccal nerve": "uV",
        "Force": "N",
    }
    assert [plot.channel for plot in slug.settings.plots] == list(channels)
    for channel in channels.values():
        assert (len(channel), float(channel.sampling_rate)) == (60 * RATE, RATE)


def test_the_only_marker_dates_the_recording(slug):
    text = slug.path("data_file").with_suffix(".vmrk").read_text(encoding="utf-8")
    (marker,) = (line for line in text.splitlines() if line.startswith("Mk"))
    assert marker.startswith("Mk1=New Segment,")
    assert datetime.strptime(marker.split(",")[5], "%Y%m%d%H%M%S%f").year == 2025


def test_the_filtered_force_is_the_simulated_one(slug, channels, truth):
    assert truth.force.max() > 200
    assert np.abs(1000 * filtered(slug, channels["Force"]) - truth.force)[RATE:-RATE].max() < 2


def test_every_trace_fits_and_fills_its_plot(slug, channels):
    for plot in slug.settings.plots:
        values = filtered(slug, channels[plot.channel]) * (1000 if plot.units == "mN" else 1)
        low, high = plot.ylim
        assert low < values.min() < values.max() < high
        assert np.ptp(values) > 0.7 * (high - low)


@pytest.mark.parametrize("unit", ["Protractor", "Closer", "Retractor", "Opener"])
def test_the_discriminator_recovers_the_planted_spikes(slug, channels, truth, unit):
    (window,) = (d for d in slug.settings.amplitude_discriminators if d.name == unit)
    sign = -1 if window.finds_troughs else 1
    values = sign * filtered(slug, channels[window.channel])
    low, high = sorted(sign * bound for bound in window.amplitude)
    runs = ndimage.find_objects(ndimage.label(values > low)[0])
    peaks = np.array([run.start + values[run].argmax() for (run,) in runs])
    found = peaks[values[peaks] <= high] / RATE

    # A small spike is now and then lost under a large one, as in a real nerve.
    least = 0.97 if unit == "Opener" else 1
    assert share_matched(truth.spikes[unit], found) >= least
    assert share_matched(found, truth.spikes[unit]) >= least


def test_the_gate_keeps_most_spikes_but_not_all(slug, truth):
    (gated,) = (d for d in slug.settings.amplitude_discriminators if d.epoch)
    (epoch,) = (row for row in rows(slug.path("annotations_file")) if row["Type"] == gated.epoch)
    spikes = truth.spikes[gated.name]
    inside = (spikes >= float(epoch["Start (s)"])) & (spikes < float(epoch["End (s)"]))
    assert 0.9 < inside.mean() < 0.99


def test_the_burst_thresholds_give_one_burst_for_each_swallow(slug, truth):
    for detector in slug.settings.burst_detectors:
        start, stop = detector.thresholds
        rates = 1 / np.diff(truth.spikes[detector.spiketrain])
        stretches = np.split(rates, np.flatnonzero(rates < stop))
        assert sum((stretch > start).any() for stretch in stretches) == len(truth.swallows)


def test_the_marked_epochs_fit_the_movement_and_leave_some_to_do(slug, truth):
    epochs = rows(slug.path("epoch_encoder_file"))
    assert [row["Type"] for row in epochs] == 4 * slug.settings.epoch_encoder_possible_labels
    at_ends = np.interp([float(row["End (s)"]) for row in epochs], truth.times, truth.mouth)
    assert np.abs(at_ends - 4 * [0.8, -0.7, 0]).max() < 0.25
    assert truth.force[truth.times > float(epochs[-1]["End (s)"])].max() > 200
