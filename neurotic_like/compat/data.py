"""Loads a dataset as Neo objects, as neurotic's `load_dataset` does."""

import logging
from typing import Any

from neurotic_like.base.job import Job
from neurotic_like.compat.metadata import entry_of
from neurotic_like.dataset.from_block import recording_of
from neurotic_like.dataset.loading import load
from neurotic_like.dataset.neo_block import to_block
from neurotic_like.descriptor import DescriptorError

_log = logging.getLogger(__name__)


def load_dataset(
    metadata: Any,
    blk: Any = None,
    lazy: bool = False,
    signal_group_mode: str = "split-all",
    filter_events_from_epochs: bool = False,
) -> Any:
    """Read and process a dataset, and give it as a `neo.Block` with one segment for each sweep.

    `metadata` is a `MetadataSelector` or a dictionary of descriptor keys. `blk` takes the place of
    `data_file`, and is left as it is. `lazy` makes the signals proxies, and changes no result.
    """
    recording = None if blk is None else recording_of(blk)
    dataset = load(entry_of(metadata), Job(), recording, with_video=False)
    # As in neurotic, a step for a channel that this recording lacks is skipped with a warning.
    # Other faults would give wrong numbers, unless they are only about drawing.
    if faults := [p for p in dataset.result_errors if not p.is_absence]:
        raise DescriptorError(faults)
    for problem in dataset.problems:
        _log.warning("%s", problem)
    block = to_block(
        dataset,
        lazy=lazy,
        group_mode=signal_group_mode,
        with_instants=not filter_events_from_epochs,
    )
    if blk is not None:
        _carry_over(blk, block)
    return block


def _carry_over(given: Any, block: Any) -> None:
    """What a script put in its block, and a recording has no place for."""
    block.name, block.description = given.name or block.name, given.description
    block.file_origin = given.file_origin
    for before, after in zip(given.segments, block.segments, strict=False):
        after.irregularlysampledsignals.extend([s.copy() for s in before.irregularlysampledsignals])
        for old, new in zip(before.spiketrains, after.spiketrains, strict=False):
            if isinstance(old, type(new)) and len(old) == len(new) and old.name in (None, new.name):
                new.waveforms, new.left_sweep = old.waveforms, old.left_sweep
                new.sampling_rate = old.sampling_rate
                new.array_annotate(**old.array_annotations)
