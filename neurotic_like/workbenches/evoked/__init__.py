"""The workbench that averages responses to a stimulus, across a series of recordings."""

from neurotic_like.descriptor.fields import Many
from neurotic_like.plugins import Dock, Plugin
from neurotic_like.workbenches.evoked.keys import Response

PLUGIN = Plugin(
    keys={"evoked_responses": Many[Response]},
    analyses=[f"{__name__}.reports:OUTPUTS"],
    docks=[
        Dock(
            "evoked",
            "Evoked responses",
            "signals",
            f"{__name__}.gui.dock:EvokedDock",
            lambda dataset: dataset.traces,
            lambda dataset: dataset.settings.evoked_responses,
        )
    ],
)
