"""Makes whichever files are missing from the demo's folder."""

import os
from importlib.resources import files
from pathlib import Path

from neurotic_like.base.files import write_atomically
from neurotic_like.base.folders import data_folder
from neurotic_like.base.job import Job

# The datasets of the descriptor, each with a title and a line for the welcome screen.
DEMOS = {
    "Synthetic sea slug": (
        "Nerves, muscle and video",
        "Mark behaviour, and review spikes and bursts",
    ),
    "Synthetic cortex": ("A laminar probe", "Current source density, and evoked responses"),
    "Synthetic HFOs": ("High-frequency oscillations", "Detect and mark ripples"),
    "Synthetic artifacts": ("Artifacts", "Label them, train a classifier, and clean"),
}

_DESCRIPTOR = "demo.yml"


def make_demo(folder: str | os.PathLike[str] | None = None, *, job: Job | None = None) -> Path:
    """Make the demo's missing files and return its descriptor. Existing files are left alone."""
    from neurotic_like.demo.cortex import make_cortex  # NumPy, Pillow and PyAV load slowly
    from neurotic_like.demo.ieeg import make_ieeg
    from neurotic_like.demo.lfp import make_lfp
    from neurotic_like.demo.slug.files import make_slug

    folder = Path(folder) if folder else data_folder() / "demo"
    job = job or Job()
    folder.mkdir(parents=True, exist_ok=True)
    make_slug(folder, job.part(0, 0.95))
    make_cortex(folder, job.part(0.95, 1, "Simulating the cortex"))
    make_ieeg(folder)
    make_lfp(folder)
    # Last, so that a cancelled run leaves no descriptor that names absent files.
    descriptor = folder / _DESCRIPTOR
    if not descriptor.exists():
        write_atomically(descriptor, files(__package__).joinpath(_DESCRIPTOR).read_bytes())
    job.report(1.0, "The demo is ready")
    return descriptor
