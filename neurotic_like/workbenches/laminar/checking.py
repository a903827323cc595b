"""What can be seen to be wrong with the laminar keys before any sample is read."""

from neurotic_like.dataset.context import note
from neurotic_like.dataset.state import DatasetState
from neurotic_like.workbenches.laminar import stages
from neurotic_like.workbenches.laminar.sizes import span_fault
from neurotic_like.workbenches.probe import setting


def check(dataset: DatasetState) -> None:
    stages.check(dataset)
    keys, probe = setting(dataset, "depth_overview"), dataset.extras.get("probe")
    if keys and probe and (text := span_fault(probe, keys)):
        note(dataset, ("depth_overview",), text, is_error=True)
