"""The workbench for linear probes: CSD, multi-unit spikes and depth overview, after WEEGIT."""

from typing import Any

from neurotic_like.plugins import Dock, Plugin
from neurotic_like.workbenches.laminar.keys import DepthOverview, MultiUnit, ProbeKeys

_GUI = f"{__name__}.gui"


def _probe(dataset: Any) -> Any:
    from neurotic_like.workbenches.probe import probe

    return dataset.get(probe)


def _has_auxiliary(dataset: Any) -> bool:
    return bool(_probe(dataset) and _probe(dataset).auxiliary)


PLUGIN = Plugin(
    keys={"probe": ProbeKeys, "multiunit": MultiUnit, "depth_overview": DepthOverview},
    analyses=[f"{__name__}.steps:OUTPUTS"],
    docks=[
        Dock("laminar", "Laminar", "signals", f"{_GUI}.view:LaminarDock", _probe, _probe),
        Dock(
            "depth",
            "Depth overview",
            "signals",
            f"{_GUI}.depth:DepthDock",
            _probe,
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
    ],
    actions=f"{_GUI}.commands:actions",
)
