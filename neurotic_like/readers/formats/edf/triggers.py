"""Makes an event wherever a Status or trigger channel takes a new code."""

import re
from dataclasses import replace

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.readers.digital import changes
from neurotic_like.readers.formats.edf.header import Slot
from neurotic_like.readers.formats.edf.records import Records, RecordSource

_NAME = re.compile(r"status|trig(ger)?s?[ _-]?\d*|sti ?\d+", re.IGNORECASE)
_CODE_BITS = 0xFFFF  # BioSemi keeps the amplifier's state in the bits above these
_PROBE = 2**16  # samples that tell an analog channel from codes
_MAX_CHANGING = 0.5  # the share of samples at which codes may change


def trigger_events(
    records: Records, onsets: Floats, job: Job, notices: list[str]
) -> list[RecordedEvents]:
    """`onsets` has the time of each record."""
    header, found = records.header, []
    for slot, part in job.each([slot for slot in header.signals if _NAME.fullmatch(slot.name)]):
        source = RecordSource(records, [replace(slot, gain=1.0, offset=0.0)])
        word = Signal(slot.name, "", header.rate_of(slot), 0.0, records.count * slot.size, source)
        probe = word.read(0, _PROBE)
        if np.count_nonzero(np.diff(probe)) > max(_MAX_CHANGING * len(probe), 100):
            notices.append(
                f'"{slot.name}" in {records.path.name} varies like an analog signal, so it gives '
                "no events."
            )
            continue
        at, counts = changes(word, part)
        if not probe[0]:
            at, counts = np.append(0, at), np.append(0, counts)
        codes = _codes(counts, slot, is_bdf=header.sample_bytes == 3)
        is_event = np.diff(codes, prepend=np.nan) != 0
        is_event &= codes != _resting(codes, np.diff(at, append=word.length))
        if is_event.any():
            record, sample = np.divmod(at[is_event], slot.size)
            labels = [f"{code:.8g}" for code in codes[is_event]]
            found.append(RecordedEvents(slot.name, onsets[record] + sample / word.rate, labels))
    return found


def _codes(counts: Indexes, slot: Slot, is_bdf: bool) -> Floats:
    """Amplifiers store codes as they are, whatever the header says; converters scale them."""
    values, step = counts * slot.gain + slot.offset, abs(slot.gain) * 1.001
    whole = np.rint(values)
    is_whole = (abs(values - whole) <= step).all()
    if is_whole and len(np.unique(whole)) == len(np.unique(counts)):
        is_status_word = is_bdf and (slot.name.lower() == "status" or whole.min() < 0)
        return (whole.astype(np.int64) & _CODE_BITS).astype(float) if is_status_word else whole
    if is_bdf:
        return (counts & _CODE_BITS).astype(float)
    return np.where(abs(values) <= step, 0.0, values)


def _resting(codes: Floats, lengths: Indexes) -> float:
    """The code that means no trigger. It is not 0 where unused inputs float high."""
    values, inverse = np.unique(codes, return_inverse=True)
    shares = np.bincount(inverse, lengths) / lengths.sum()
    return float(values[shares.argmax()]) if 0 not in values and shares.max() > 0.5 else 0.0
