"""Reads spikes sorted by tridesclous, from a table of sample indexes and clusters."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError
from neurotic_like.base.table import read_rows
from neurotic_like.core.recording import Channel, SpikeTrain
from neurotic_like.core.signal import Indexes


def read_tridesclous(
    path: Path,
    clock: Channel,
    channels: Mapping[int, Sequence[str]],
    merge: Sequence[Sequence[int]] | None,
) -> list[SpikeTrain]:
    """Sample indexes count along `clock`, running on from one sweep into the next."""
    indexes, clusters = _read_columns(path)
    if indexes.size and not 0 <= indexes.min() <= indexes.max() < clock.length:
        raise InputError(
            f"{path} has spikes at samples {indexes.min():,} to {indexes.max():,}, but the "
            f"recording has {clock.length:,} samples. Check that the two belong together."
        )
    times = clock.times_of(indexes)

    groups = [group for group in merge or () if group] or [[n] for n in np.unique(clusters)]
    trains = []
    for group in sorted(groups, key=lambda group: group[0]):
        chosen = np.isin(clusters, group) & (clusters >= 0)
        if chosen.any():
            annotations = {"channels": list(channels.get(group[0], [])), "amplitude": None}
            trains.append(SpikeTrain(str(group[0]), np.sort(times[chosen]), annotations))
    return trains


def _read_columns(path: Path) -> tuple[Indexes, Indexes]:
    pairs: list[tuple[int, int]] = []
    for line, cells in read_rows(path, lambda cells: _pair(cells) is not None).rows:
        if pair := _pair(cells):
            pairs.append(pair)
        # Words above the first spike are a heading.
        elif pairs or any(parse_number(cell) is not None for cell in cells):
            raise InputError(
                f"{path}:{line}: a row needs two whole numbers, the sample index and the cluster. "
                "Mend or remove this row."
            )
    indexes, clusters = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return indexes, clusters


def _pair(cells: list[str]) -> tuple[int, int] | None:
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) != 2:
        return None
    # Both are whole, so a point in the index alone can only group thousands.
    decimal = "," if "." in filled[0] and "." not in filled[1] else "."
    index, cluster = parse_number(filled[0], decimal), parse_number(filled[1])
    if index is None or cluster is None:
        return None
    is_whole = all(number.is_integer() and abs(number) < 2**53 for number in (index, cluster))
    return (int(index), int(cluster)) if is_whole else None
