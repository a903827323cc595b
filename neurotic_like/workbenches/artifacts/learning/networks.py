"""SANTIA's three networks. Each takes windows × samples, and gives one or two logits for each."""

from typing import Any

import torch
from torch import nn

from neurotic_like import plugins
from neurotic_like.base.errors import InputError, cause


def mlp(size: int) -> nn.Module:
    hidden = max(int(size / 10 + 0.5), 1)
    return nn.Sequential(nn.Linear(size, hidden), nn.Tanh(), nn.Linear(hidden, 1))


class Lstm(nn.Module):
    """An LSTM that steps through the samples as in the paper, not in one step as the toolbox."""

    def __init__(self, _: int) -> None:
        super().__init__()
        self.cells, self.out = nn.LSTM(1, 32, batch_first=True), nn.Linear(32, 2)

    def forward(self, windows: torch.Tensor) -> Any:
        return self.out(self.cells(windows.unsqueeze(2))[0][:, -1])


class ResponseNorm(nn.Module):
    """A faster equivalent of `nn.LocalResponseNorm(5)` for the CPU."""

    def __init__(self, filters: int) -> None:
        super().__init__()
        near = torch.ones(filters, filters).triu(-2).tril(2)
        self.register_buffer("near", near * 1e-4 / 5, persistent=False)

    def forward(self, values: torch.Tensor) -> Any:
        root = torch.rsqrt(1 + self.get_buffer("near") @ (values * values))
        return values * root * root.sqrt()


def cnn(size: int) -> nn.Module:
    if size < 15:
        raise InputError(
            f"The CNN needs windows of 15 samples or more, not {size}. Use longer ones."
        )
    layers: list[nn.Module] = [nn.Unflatten(1, (1, size))]
    for inputs, filters, width in [(1, 32, 11), (32, 64, 5), (64, 128, 3)]:
        layers += [nn.Conv1d(inputs, filters, width, padding=width // 2), nn.ReLU()]
        layers += [ResponseNorm(filters)] * (filters < 128) + [nn.MaxPool1d(3, 2)]
        size = (size - 3) // 2 + 1
    layers.append(nn.Flatten())
    for inputs, outputs in [(128 * size, 1024), (1024, 512)]:
        layers += [nn.Linear(inputs, outputs), nn.ReLU(), nn.Dropout(0.5)]
    return nn.Sequential(*layers, nn.Linear(512, 2))


def build(name: str, size: int) -> nn.Module:
    ours: dict[str, Any] = {"mlp": mlp, "lstm": Lstm, "cnn": cnn}
    if name in ours:
        return ours[name](size)
    try:
        hook = next(
            plugin.networks[name] for plugin in plugins.installed() if name in plugin.networks
        )
        network: nn.Module = plugins.resolved(hook)(size).eval()
        if tuple(network(torch.zeros(3, size)).shape) not in ((3, 1), (3, 2)):
            raise InputError("it must give one or two logits for each window")
    except Exception as error:
        raise InputError(
            f'The network "{name}" failed: {cause(error)}. Tell its author.'
        ) from error
    return network


def logits(network: nn.Module, windows: torch.Tensor) -> torch.Tensor:
    """Of being an artifact. The softmax of two is the sigmoid of their difference."""
    out = network(windows)
    return out[:, 0] if out.shape[1] == 1 else out[:, 1] - out[:, 0]


def logits_in_batches(network: nn.Module, windows: torch.Tensor) -> torch.Tensor:
    network.eval()
    with torch.no_grad():
        batches = windows.split(max(2**15 // windows.shape[1], 1))
        return torch.cat([logits(network, batch) for batch in batches])
