"""Recordings along a probe: CSD, multi-unit spikes and the depth overview, after WEEGIT."""

from typing import Any

from neurotic_like.plugins import Dock, Plugin
from neurotic_like.workbenches.laminar.keys import DepthOverview, MultiUnit, ProbeKeys

_GUI = f"{__name__}.gui"


def _has_probe(dataset: Any) -> bool:
    return dataset.extras.get("probe") is not None


def _has_auxiliary(dataset: Any) -> bool:
    return _has_probe(dataset) and bool(dataset.extras["probe"].auxiliary)


PLUGIN = Plugin(
    keys={"probe": ProbeKeys, "multiunit": MultiUnit, "depth_overview": DepthOverview},
    prepare=f"{__name__}.stages:prepare",
    check=f"{__name__}.checking:check",
    detect=f"{__name__}.stages:detect",
    results=f"{__name__}.stages:results",
    docks=[
        Dock("laminar", "Laminar", "signals", f"{_GUI}.view:LaminarDock", _has_probe, _has_probe),
        Dock(
            "depth",
            "Depth overview",
            "signals",
            f"{_GUI}.depth:DepthDock",
            _has_probe,
            lambda dataset: dataset.settings.depth_overview,
        ),
        Dock(
            "auxiliary",
            "Auxiliary inputs",
            "spikes",
            f"{_GUI}.auxiliary:AuxiliaryView",
            _has_auxiliary,
            _has_auxiliary,
        ),
        Dock("console", "Python console", "lists", f"{_GUI}.console:ConsoleDock"),
    ],
    actions=f"{_GUI}.commands:actions",
)
