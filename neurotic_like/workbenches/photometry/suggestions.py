"""Finds a recording's signal and control from what its file and its channels' names say."""

import re

from neurotic_like.core.recording import Recording
from neurotic_like.workbenches.photometry.keys import Photometry

_SIGNAL = re.compile(r"(?<!\d)(465|470|473|488|490)(?!\d)|gcamp|dlight|signal|analog_?1", re.I)
_CONTROL = re.compile(r"(?<!\d)(400|405|410|415)(?!\d)|iso|control|reference|analog_?2", re.I)
_BOOKKEEPING = re.compile(r"time|frame", re.I)
_GREEN = re.compile(r"Region.*G|G\d+")


def stated_items(recording: Recording) -> list[Photometry]:
    """An item for each green region of which the file has both 470 nm and the isosbestic 415 nm."""
    channels = recording.channels
    regions = dict.fromkeys(c.pieces[0].annotations.get("region") for c in channels.values())
    return [
        Photometry(name=f"{region} dFF", signal=f"{region} 470", control=f"{region} 415")
        for region in regions
        if isinstance(region, str) and _GREEN.fullmatch(region)
        if {f"{region} 470", f"{region} 415"} <= channels.keys()
    ]


def likely_channels(recording: Recording) -> dict[str, str | None]:
    """The signal and control that a dialog starts with, for the user to confirm."""
    names = [n for n in recording.channels if not _BOOKKEEPING.search(n)] or [*recording.channels]
    controls = [name for name in names if _CONTROL.search(name)]
    others = [name for name in names if name not in controls] or names
    signal = next(filter(_SIGNAL.search, others), others[0])
    return {"signal": signal, "control": next((n for n in controls if n != signal), None)}
