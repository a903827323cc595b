"""The three networks and the power threshold, on artifacts planted in two real recordings."""

from collections import defaultdict

import numpy as np
from scipy.io import loadmat

from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.workbenches.artifacts.labels import (
    ARTIFACT,
    UNSURE,
    by_channel,
    labels_of,
    spans_on,
)
from neurotic_like.workbenches.artifacts.learning.inference import classify
from neurotic_like.workbenches.artifacts.learning.metrics import ClassifierScores
from neurotic_like.workbenches.artifacts.learning.recipe import TrainingOptions
from neurotic_like.workbenches.artifacts.learning.training import train
from neurotic_like.workbenches.artifacts.power import automatic_threshold, powers
from tests.benchmarks.measuring import SHARED_DATA, median_seconds
from tests.making import signal_of
from tests.workbenches.artifacts.planting import plant

NAMES, SEEDS = ("lfpHG", "lfpHFO"), (1, 2, 3)
SANTIA = {"learning_rate": 1e-4, "epochs": 30, "batch": 128, "vary": False}
RECIPES = {name: {"network": name} for name in ("cnn", "lstm", "mlp")} | {"cnn, as SANTIA": SANTIA}


def planted(lfp, seed):
    samples, truth = plant(lfp, seed)
    signal = signal_of(samples)
    return (
        Channel("x", [signal]),
        truth,
        labels_of(signal, 100, spans_on(signal, by_channel(truth))),
    )


def balanced(values, labels, threshold):
    known = labels != UNSURE
    return (
        ClassifierScores(values[known], labels[known] == ARTIFACT)
        .confusion(threshold)
        .balanced_accuracy
    )


def run(_):
    lfps = {
        name: row[0]
        for name, row in loadmat(SHARED_DATA / "mat/LFP_HG_HFO.mat").items()
        if name in NAMES
    }
    found, speeds, unsure = defaultdict(list), defaultdict(list), []
    for name, other in (NAMES, NAMES[::-1]):
        for seed in SEEDS:
            (channel, truth, own), (elsewhere, _, labels) = (
                planted(lfps[name], seed),
                planted(lfps[other], seed + 100),
            )
            unsure.append((own == UNSURE).mean())
            for network, keys in RECIPES.items():
                outcome = train([channel], truth, TrainingOptions(**keys, seed=seed), Job())
                model = outcome.model
                found[network, name].append(
                    [
                        outcome.test.confusion(model.threshold).balanced_accuracy,
                        balanced(
                            classify(model, [elsewhere], Job())[0].values, labels, model.threshold
                        ),
                    ]
                )
                speeds[network].append(
                    3e5 / median_seconds(lambda _, m=model, c=elsewhere: classify(m, [c], Job()), 1)
                )
            (power,) = powers([elsewhere], 0.1, Job())
            best = outcome.baseline_threshold
            held_out = outcome.baseline.confusion(best).balanced_accuracy
            found["power, best", name].append(
                [held_out, balanced(power.values / np.median(power.telling), labels, best)]
            )
            (here,) = powers([channel], 0.1, Job())
            relative = automatic_threshold(here, 4) / np.median(here.telling)
            found["power, automatic", name].append(
                [
                    outcome.baseline.confusion(relative).balanced_accuracy,
                    balanced(power.values, labels, automatic_threshold(power, 4)),
                ]
            )
    print(f"\nWindows that an artifact only grazes, and that are not scored: {np.mean(unsure):.1%}")
    print(
        "\n| Method | Trained on | Held-out time | The other recording | Samples/s "
        "|\n|---|---|---|---|---|"
    )
    for (method, name), rows in sorted(found.items()):
        cells = [
            f"{100 * x.mean():.1f}% ({100 * x.min():.1f}–{100 * x.max():.1f})"
            for x in np.array(rows).T
        ]
        speed = f"{np.median(speeds[method]):,.0f}" if method in speeds else ""
        print(f"| {method} | {name} | {' | '.join(cells)} | {speed} |")
    return []
