"""Reads epoch and scalar stores as events, and snippet stores as spike trains."""

from pathlib import Path

import numpy as np

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.core.recording import RecordedEvents, SpikeTrain
from neurotic_like.core.signal import Floats
from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.folders import names_in
from neurotic_like.readers.formats.sidecars import damaged
from neurotic_like.readers.formats.tdt import index as tsq
from neurotic_like.readers.formats.tdt.index import Index, Records

_SORT_HEADER_BYTES = 1024


def events_of(index: Index, settings: dict[str, dict[str, str]]) -> list[RecordedEvents]:
    offsets = {
        tsq.store_name(int(r["channel"][0]) | int(r["sort"][0]) << 16): r["time"]
        for r in index.of_type(tsq.OFFSET).values()
    }
    events = []
    for name, records in index.of_type(tsq.ONSET, tsq.MARK).items():
        # A secondary store has the offsets of the one that ends its heading.
        heading = settings.get(name, {}).get("HeadName", "")
        own = offsets.get(heading[-4:] if "|" in heading else name)
        starts, labels = records["time"].copy(), _labels(records)
        if name in offsets and offsets[name][0] < starts[0]:  # it was on when the block began
            starts, labels = np.append(0.0, starts), [labels[0], *labels]
        ends = None if own is None else _ends(starts, own, index.stop)
        events.append(RecordedEvents(name, starts, labels, ends))
    for name, records in index.of_type(tsq.SCALAR).items():
        channels = tsq.groups(records["channel"])
        for channel, at in channels.items():
            title = f"{name} {channel}" if len(channels) > 1 else name
            events.append(RecordedEvents(title, records["time"][at], _labels(records[at])))
    return events


def _labels(records: Records) -> list[str]:
    """Values were float32 in the hardware, so 0.1 is stored as 0.10000000149."""
    values = records["where"].copy().view("<f8")
    with np.errstate(all="ignore"):
        singles = values.astype(np.float32)
        return [
            str(single) if single == value and value % 1 else f"{value:.15g}"
            for value, single in zip(values, singles, strict=True)
        ]


def _ends(starts: Floats, offsets: Floats, stop: float) -> Floats:
    if len(offsets) == len(starts) and (offsets >= starts).all():
        return offsets.copy()
    following = np.append(offsets, stop)[np.searchsorted(offsets, starts, "right")]
    return np.minimum(following, np.append(starts[1:], stop))


def sort_files(folder: Path, name: str) -> dict[str, Path]:
    """The results of one offline sort, by store."""
    if name in ("", "TankSort"):  # the sorting done while recording
        return {}
    if name not in (names := names_in(folder / "sort")):
        raise InputError(f'{folder} has no sort "{name}" for sortname. {suggest(name, names)}')
    files = [folder / "sort" / name / file for file in names_in(folder / "sort" / name)]
    return {file.stem: file for file in files if file.suffix.lower() == ".sortresult"}


def trains_of(index: Index, sorts: dict[str, Path]) -> list[SpikeTrain]:
    stores, trains = index.of_type(tsq.SNIPPET), []
    for name, records in stores.items():
        codes = records["sort"]
        if name in sorts:  # one byte for each record of the .tsq
            every = FileArray(sorts[name], "u1", None, _SORT_HEADER_BYTES)
            if len(every) <= index.positions[name][-1]:
                raise damaged(sorts[name], "it has fewer entries than the block has events")
            codes = every[:][index.positions[name]]
        prefix = f"{name} " if len(stores) > 1 else ""  # else Neo's names, as descriptors have them
        for key, at in tsq.groups(records["channel"].astype(np.int64) << 16 | codes).items():
            channel, code = divmod(key, 1 << 16)
            trains.append(SpikeTrain(f"{prefix}ch{channel}#{code}", np.sort(records["time"][at])))
    return trains
