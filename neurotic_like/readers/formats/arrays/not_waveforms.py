"""Tells by their names the arrays that hold times of events, codes or the layout of sensors."""

import re

from neurotic_like.readers.formats.arrays.variables import Key, Variables

_TIMES = re.compile(
    r"(^|_)(spike|spk|event|stim|stimulus|lick|reward|trial|trigger|marker|onset)s?_?"
    r"(times?|ts|timestamps?|onsets?|samples|idx|indices|indexes)(_?(s|sec|ms|us|\d+))?$"
)
_CODES = re.compile(
    r"(^|_)((marker|event|trigger)_?(code|id|type)s?|spike_?(clusters|templates))$"
    r"|^(codes|markers|sampleinfo|trialinfo|trl)$"
)
_SENSORS = re.compile(
    r"(chan|channel|elec|electrode|sensor|coil)_?(pos|positions?|locs|locations|ori|map)"
    r"|[xyzk]coords|lead_?field|whitening_mat(_inv)?"
)
_SENSOR_STRUCTS = {"elec", "grad", "opto"}  # FieldTrip's
_SENSOR_FIELDS = {"tra", "pnt", "ori"}


def kind_of(key: Key) -> str | None:
    """What the array holds, if its name says that it is not samples."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", re.sub(r"\{\d+\}", "", "_".join(key))).lower()
    own = re.sub(r"\{\d+\}", "", key[-1]).lower()
    if _TIMES.search(name):
        return "times of spikes or events"
    if _CODES.search(name) or _CODES.search(own):
        return "codes of markers or units"
    is_inside = not _SENSOR_STRUCTS.isdisjoint(key[:-1])
    if _SENSORS.fullmatch(own) or (is_inside and (own in _SENSOR_FIELDS or "balance" in key)):
        return "the layout of sensors"
    return None


def among(variables: Variables) -> dict[Key, str]:
    """Those that are no waveforms, with what they hold.

    A code for each sample of the longest other array is a trigger channel, and a time for each
    sample of any other is that array's clock.
    """
    arrays = variables.arrays
    kinds = {key: kind for key in arrays if (kind := kind_of(key))}
    others = [array for key, array in variables.signals.items() if key not in kinds]
    longest = max((array.length for array in others), default=0)
    sides = {side for array in others for side in array.shape}
    return {
        key: kind
        for key, kind in kinds.items()
        if not (kind.startswith("codes") and arrays[key].length == longest)
        and (key in variables.signals or arrays[key].length not in sides)
    }
