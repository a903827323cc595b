"""What the HFO and artifact detectors share: their names, channels and proposals."""

from collections.abc import Sequence

from neurotic_like.annotations.importing import RECORDED
from neurotic_like.annotations.model import PERSON, Annotation
from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.context import find_channel, note
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.filters import ALL
from neurotic_like.workbenches.probe import setting

_LISTS = ("event_searches", "artifact_detectors", "hfo_detectors")


def has_own_name(dataset: DatasetState, key: str, index: int) -> bool:
    """A decision names its detector, so two of one name would take each other's decisions."""
    taken = [PERSON, RECORDED, *(d.burst_name for d in dataset.settings.burst_detectors or ())]
    for other in _LISTS[: _LISTS.index(key)]:
        taken += [item.name for item in setting(dataset, other) or ()]
    *before, name = (item.name for item in setting(dataset, key)[: index + 1])
    if is_taken := name in taken + before:
        text = f'the name "{name}" is taken. Give each detector its own.'
        note(dataset, (key, index, "name"), text, is_error=True)
    return not is_taken


def chosen_channels(
    dataset: DatasetState, key: Key, names: Sequence[str] | None, recording: Recording | None = None
) -> list[Channel]:
    recording = recording or dataset.recording
    if not names or (list(names) == [ALL] and ALL not in recording.channels):
        return list(recording.channels.values())
    found = (find_channel(dataset, (*key, "channels"), name, recording) for name in names)
    return list(dict.fromkeys(filter(None, found)))


def put_rows(dataset: DatasetState, key: str, rows: dict[str, list[Annotation]]) -> None:
    dataset.made_rows = dataset.made_rows | {key: rows}
