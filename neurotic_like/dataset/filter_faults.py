"""Says which results a faulty filter spoils: those that come from the channels it was meant for."""

from collections.abc import Iterable, Sequence

from neurotic_like.base.errors import closest
from neurotic_like.core.recording import Recording
from neurotic_like.dataset.channels import channel
from neurotic_like.dataset.exclusions import changed_spans, excluded_spans
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Cleaning, Kind, outputs
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.filters import ALL
from neurotic_like.pipeline import Results
from neurotic_like.pipeline.result_cache import Call, Result


def is_spared(results: Results, history: Sequence[Result], key: Key) -> bool:
    """Whether the fault at `key` is in a filter of other channels than those a result is from.

    `history` ends with that result. A step that takes a whole recording reads every channel.
    """
    if key[:1] != ("filters",) or len(key) < 2 or _is_whole(history[-1]):
        return False
    faulty, *later = results.settings.filters[key[1] :]
    if any(keys.reference for keys in (faulty, *later)) or ALL in faulty.names:
        return False
    names = _meant(results.get(raw), faulty.names)
    listings = [output.names for kind in Kind for output in results.get(outputs, kind)]
    spoiled: set[Call] = set()
    for result in (result for result in history if result.call.step not in listings):
        step = result.call.step
        picks = _is_whole(result) or step in (channel, changed_spans, excluded_spans)
        if (step is channel and result.value and result.value.name in names) or any(
            read.call in spoiled or (_is_whole(read) and not picks) for read in result.inputs
        ):
            spoiled.add(result.call)
    return history[-1].call not in spoiled


def _meant(recording: Recording, names: Iterable[str]) -> set[str]:
    """The names, and the channels that they were likely meant for if they are misspelt."""
    found = (
        recording.channel(name) or recording.channel(closest(name, recording.channels) or name)
        for name in names
    )
    return {*names, *(one.name for one in found if one)}


def _is_whole(result: Result) -> bool:
    return isinstance(result.value, Recording | Cleaning) and result.call.step is not raw
