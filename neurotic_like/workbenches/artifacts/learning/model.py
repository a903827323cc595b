"""Reads and writes trained classifiers as safetensors, which holds no code."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like import plugins
from neurotic_like.base import cache, units
from neurotic_like.base.edition import is_standalone
from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import write_atomically
from neurotic_like.core.signal import Signal
from neurotic_like.workbenches.artifacts.windows import size_of

FORMAT_VERSION = 1
SUFFIX = ".safetensors"
MAX_SIZE = 4096  # samples in a network's window
MAX_BYTES = 2**30
OURS = {"cnn": "1D-CNN", "mlp": "MLP", "lstm": "LSTM"}

_KEY = "neurotic_like"
_LEVEL_FACTOR = 1.5
_FIELDS = {
    "network": str,
    "rate": float,
    "size": int,
    "units": str,
    "mean": float,
    "sd": float,
    "threshold": float,
    "about": dict,
}


def what_to_install() -> str | None:
    if find_spec("torch") and find_spec("safetensors"):
        return None
    remedy = (
        'Install the edition of neurotic-like that is named "with training".'
        if is_standalone()
        else 'Run "pip install torch safetensors" where neurotic-like is installed, and start it '
        "again. The CPU build is enough: pytorch.org gives the command for it."
    )
    return f"Networks need PyTorch (the learn extra), which is not installed. {remedy}"


def network_names() -> dict[str, str]:
    """With their titles."""
    return OURS | {n: n for plugin in plugins.installed() for n in plugin.networks if n not in OURS}


@dataclass(frozen=True, eq=False)
class Model:
    """A trained classifier: its weights, its threshold, and the signals that it is made for."""

    network: str
    rate: float
    size: int
    units: str
    mean: float  # of the clean training windows, as is `sd`: inputs are standardized by them
    sd: float
    weights: dict[str, Any]
    threshold: float = 0.5
    about: dict[str, Any] = field(default_factory=dict)  # how it was trained, and how it scored
    levels: tuple[float, ...] = ()  # of the channels that it was trained on

    @cached_property
    def digest(self) -> str:
        total = hashlib.sha256(repr((self.network, self.size, self.mean, self.sd)).encode())
        for name in sorted(self.weights):
            total.update(self.weights[name].tobytes())
        return total.hexdigest()

    def is_new_to(self, level: float) -> bool:
        """Whether a channel is much larger or smaller than all that it was trained on."""
        return bool(self.levels) and (
            level < min(self.levels) / _LEVEL_FACTOR or level > max(self.levels) * _LEVEL_FACTOR
        )

    def require_fit(self, signal: Signal, window: float) -> None:
        remedy = "Train a model on recordings like this one."
        if abs(signal.rate / self.rate - 1) > 1e-6:
            text = f'at {self.rate:g} Hz, and "{signal.name}" is sampled at {signal.rate:g} Hz'
        elif units.factor(signal.units, self.units) != 1:
            text = (
                f'in {self.units or "no unit"}, and "{signal.name}" is in '
                f"{signal.units or 'no unit'}"
            )
        elif size_of(signal, window) != self.size:
            text, remedy = (
                f"in windows of {self.size / self.rate:g} s, not {window:g} s",
                'Remove "window".',
            )
        else:
            return
        raise InputError(f"the model was trained on signals {text}. {remedy}")


def write_model(model: Model, path: Path) -> None:
    from safetensors.numpy import save

    facts = {"format_version": FORMAT_VERSION} | {
        name: getattr(model, name) for name in [*_FIELDS, "levels"]
    }
    write_atomically(path, save(model.weights, {_KEY: json.dumps(facts)}))


def read_model(path: Path) -> Model:
    if advice := what_to_install():
        raise InputError(advice)
    return _read(path, cache.identity_of(path))


@lru_cache(4)
def _read(path: Path, _: object) -> Model:
    from safetensors import SafetensorError, safe_open

    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"it has more than {MAX_BYTES // 2**20} MB")
        with safe_open(path, "numpy") as file:
            facts = json.loads(file.metadata()[_KEY])
            is_known = facts["format_version"] <= FORMAT_VERSION
            weights = {name: np.array(file.get_tensor(name)) for name in file.keys()}  # noqa: SIM118
        if is_known:
            model = Model(
                weights=weights,
                levels=tuple(map(float, facts.get("levels", ()))),
                **{name: kind(facts[name]) for name, kind in _FIELDS.items()},
            )
            numbers: list[Any] = [model.rate, model.mean, model.sd, *weights.values()]
            is_sane = (
                2 <= model.size <= MAX_SIZE
                and min(model.rate, model.sd) > 0
                and 0 < model.threshold <= 1
            )
            if not (is_sane and all(np.isfinite(x).all() for x in numbers)):
                raise InputError("it has impossible values")
    except (
        SafetensorError,
        OSError,
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{path} is no model of neurotic-like's ({cause(error)}). Choose a {SUFFIX} "
            "file that was saved after training, or copy it again."
        ) from error
    if not is_known:
        raise InputError(f"{path} was saved by a newer version. Update neurotic-like.")
    if model.network not in network_names():
        raise InputError(
            f'{path} needs the network "{model.network[:60]}". Install the plug-in that has it.'
        )
    return model
