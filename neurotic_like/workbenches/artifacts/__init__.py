"""The workbench that labels, classifies and removes artifacts, after SANTIA."""

from neurotic_like.descriptor.fields import Many
from neurotic_like.plugins import Dock, Plugin
from neurotic_like.workbenches.artifacts.keys import (
    CLEANING,
    DETECTORS,
    ArtifactDetector,
    CleaningStep,
)

PLUGIN = Plugin(
    keys={DETECTORS: Many[ArtifactDetector], CLEANING: Many[CleaningStep]},
    analyses=[f"{__name__}.steps:OUTPUTS"],
    docks=[
        Dock(
            "artifacts",
            "Artifacts",
            "spikes",
            f"{__name__}.gui.dock:ArtifactDock",
            lambda dataset: dataset.traces,
            lambda dataset: dataset.settings.artifact_detectors,
        )
    ],
)
