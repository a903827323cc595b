import numpy as np
import pytest

from neurotic_like.dataset import discriminators
from tests.making import analog, pulses, write_mat


@pytest.fixture
def spiking(loaded, tmp_path):
    """Spikes of 100 µV, each with a shoulder of 60 µV 2 ms before it."""
    times = np.array([1, 1.05, 3, 3.05, 3.1, 5, 5.01, 5.02, 5.03])
    write_mat(tmp_path / "d.mat", [analog("a", pulses(times) + pulses(times - 0.002, height=60))])

    def spiking(unit=(), **keys):
        unit = {"name": "u", "channel": "a", "amplitude": [50, 150], "units": "uV"} | dict(unit)
        return loaded(data_file="d.mat", amplitude_discriminators=[unit], **keys)

    return spiking


def test_doubles_get_a_warning_until_a_dead_time_keeps_the_larger_peak(spiking):
    (warning,) = spiking().problems
    assert '"u", 50% are within 3 ms of another' in warning.text
    dataset = spiking({"dead_time": 0.003})
    assert dataset.activity.trains[0].values.tolist() == [100] * 9 and not dataset.problems


@pytest.mark.parametrize(
    ("least", "starts"),
    [
        ({}, [1, 3, 5]),
        ({"min_spikes": 3}, [3, 5]),
        ({"min_duration": 0.05}, [1, 3]),
        ({"min_spikes": 3, "min_duration": 0.1}, [3]),
    ],
)
def test_bursts_have_a_least_count_and_duration(spiking, least, starts):
    detector = {"spiketrain": "u", "thresholds": [10, 5]} | least
    bursts = spiking({"dead_time": 0.003}, burst_detectors=[detector]).activity.bursts["u burst"]
    assert [row.start for row in bursts] == starts


def test_a_rejected_epoch_lets_no_spikes_through(spiking, tmp_path):
    rows = ["Start (s),End (s),Type,Status", "0,2,bite,rejected", "2,4,bite,accepted"]
    (tmp_path / "e.csv").write_text("\n".join(rows))
    dataset = spiking({"epoch": "bite", "dead_time": 0.003}, epoch_encoder_file="e.csv")
    assert dataset.activity.trains[0].times == pytest.approx([3, 3.05, 3.1])


def test_cached_spikes_serve_only_the_same_settings(spiking, monkeypatch):
    monkeypatch.setattr(discriminators, "_WORTH_KEEPING", 0)
    cases = [
        ({}, 18),
        ({"amplitude": [80, 150]}, 9),
        ({"amplitude": [50, 55]}, 0),
        ({"type": "trough"}, 0),
        ({"dead_time": 0.003}, 9),
        ({"dead_time": 0.5}, 3),
    ]
    for _ in ("detected", "cached"):
        for unit, count in cases:
            assert len(spiking(unit).activity.trains[0].times) == count, unit
        monkeypatch.setattr(discriminators, "map_chunks", None)  # nothing is read again
