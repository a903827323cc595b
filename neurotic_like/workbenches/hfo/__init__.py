"""The workbench that detects, marks and counts high-frequency oscillations, after HFOApp."""

from typing import Any

from neurotic_like.descriptor.fields import Many
from neurotic_like.plugins import Dock, Plugin
from neurotic_like.workbenches.hfo.keys import DETECTORS, MARKING, HfoDetector, MarkingSettings

_GUI = f"{__name__}.gui"


def _is_set_up(dataset: Any) -> object:
    return dataset.settings.hfo_detectors or dataset.settings.hfo_marking


PLUGIN = Plugin(
    keys={DETECTORS: Many[HfoDetector], MARKING: MarkingSettings},
    analyses=[f"{__name__}.steps:OUTPUTS", f"{__name__}.summary:OUTPUTS"],
    _annotation_formats=[f"{__name__}.hfoapp:read_events"],
    docks=[
        Dock("hfo", "HFOs", "signals", f"{_GUI}.dock:HfoDock", lambda d: d.traces, _is_set_up),
        Dock(
            "hfo_summary",
            "HFO rates",
            "lists",
            f"{_GUI}.summary:SummaryDock",
            lambda dataset: dataset.traces,
            _is_set_up,
        ),
    ],
)
