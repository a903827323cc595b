"""The workbench for fibre photometry, which derives ΔF/F from a signal and its control."""

from neurotic_like.descriptor.fields import Many
from neurotic_like.plugins import Plugin
from neurotic_like.workbenches.photometry.keys import PHOTOMETRY, Photometry

PLUGIN = Plugin(
    keys={PHOTOMETRY: Many[Photometry]},
    analyses=[f"{__name__}.steps:OUTPUTS"],
    actions=f"{__name__}.gui.dialog:actions",
)
