import numpy as np
import pytest
import yaml

from neurotic_like.base.errors import InputError
from neurotic_like.dataset.loading import check
from neurotic_like.descriptor import read_descriptor
from neurotic_like.workbenches.artifacts.learning.recipe import TrainingOptions

UNIT = {"name": "u", "channel": "Column 0", "amplitude": [1, 2]}
PULSES = {"name": "go", "method": "ttl", "channel": "Column 0"}


def hfo(method, **keys):
    return {"hfo_detectors": [{"name": "r", "method": method} | keys]}


def rate(sigma):
    rates = [{"name": "u", "kernel": "GaussianKernel", "sigma": sigma}]
    return {"amplitude_discriminators": [UNIT], "firing_rates": rates}


def cleaning(method, **keys):
    return {"event_searches": [PULSES], "cleaning": [{"method": method, "events": "go"} | keys]}


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"rauc_bin_duration": 1e12}, "rauc_bin_duration"),
        (rate(1e-12), "sigma"),
        (rate(1e200), "sigma"),
        (
            {
                "event_searches": [
                    PULSES | {"method": "spike_density", "threshold": 9, "window": 1e99}
                ]
            },
            "window",
        ),
        (hfo("hilbert", epoch=1e-9), "epoch"),
        (hfo("hilbert", epoch=200), "epoch"),
        (hfo("hilbert", band=[1e-320, 250]), "band"),
        (hfo("hilbert", band=[80, 9000], notch=10), "notch"),
        (hfo("hilbert_ripplelab", min_duration=1e9), "min_duration"),
        (hfo("ste", window=1e9), "window"),
        (hfo("ste", gap=1e200), "gap"),
        (hfo("mni", step=1e-9), "step"),
        (hfo("mni", segment=2, band=[80, 9000]), "segment"),
        (hfo("mni", fallback_epoch=1e9), "fallback_epoch"),
        ({"hfo_marking": {"bands": [[1e-6, 250]]}}, "bands"),
        ({"hfo_marking": {"spectrogram": [1e-6, 250]}}, "spectrogram"),
        ({"artifact_detectors": [{"name": "a", "window": 1e9}]}, "window"),
        (cleaning("template", after=5000), "after"),
        (cleaning("blank", after=1, before=1e200), "before"),
    ],
)
def test_check_refuses_an_absurd_size_by_its_key(tmp_path, keys, name):
    np.lib.format.open_memmap(tmp_path / "d.npy", "w+", np.int8, (5_000_000, 1))
    keys = keys | {"data_file": "d.npy", "io_args": {"sampling_rate": 30_000, "units": "uV"}}
    (tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    (error,) = [p for p in check(read_descriptor(tmp_path / "d.yml").entry()) if p.is_error]
    assert name in error.key or f'"{name}"' in error.text


@pytest.mark.parametrize("key", ["epochs", "batch"])
def test_training_refuses_an_absurd_size(key):
    with pytest.raises(InputError, match=f'"{key}" must be'):
        TrainingOptions(**{key: 10**9})
