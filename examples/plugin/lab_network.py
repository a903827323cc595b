"""A lab's own artifact classifier, which the Train dialog offers as "small"."""

from neurotic_like.plugins import Plugin


def small(samples: int):
    """A module from windows × `samples` to windows × 2: the logits of clean and of artifact."""
    from torch import nn

    return nn.Sequential(
        nn.Unflatten(1, (1, samples)),
        nn.Conv1d(1, 16, 9),
        nn.ReLU(),
        nn.AdaptiveAvgPool1d(1),
        nn.Flatten(),
        nn.Linear(16, 2),
    )


PLUGIN = Plugin(networks={"small": small})
