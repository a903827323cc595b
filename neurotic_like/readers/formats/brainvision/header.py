"""Reads the sampling rate and the channels from a BrainVision header."""

import math
from dataclasses import dataclass
from pathlib import Path

from neurotic_like.base import units
from neurotic_like.base.cells import parse_number
from neurotic_like.readers.formats.brainvision.settings import COMMON, Settings, fields_of

MAX_CHANNELS = 65_536


@dataclass(frozen=True)
class Input:
    """The name, unit and resolution of one recorded channel."""

    name: str
    units: str
    resolution: float  # units per stored number, whether that is whole or not
    annotations: dict[str, str]


@dataclass(frozen=True)
class Header:
    """What a BrainVision header says of the rate, the channels and the order of samples."""

    settings: Settings
    rate: float  # Hz
    channels: list[Input]
    is_vectorized: bool  # each channel is stored whole, one after another
    points: int  # samples of each channel; 0 if it is not stated


def read_header(path: Path, notices: list[str]) -> Header:
    settings = Settings(path)
    notices += settings.doubts()
    if not settings.has(COMMON):
        raise settings.wrong(f"it has no [{COMMON}], so it is no BrainVision header")
    settings.choice(COMMON, "DataType", ["TIMEDOMAIN"])
    count = settings.count(COMMON, "NumberOfChannels")
    if not 0 < count <= MAX_CHANNELS:
        raise settings.wrong(f"NumberOfChannels must be given, from 1 to {MAX_CHANNELS}")
    lines = settings.lines("Channel Infos")
    listed = dict(lines)
    if len(listed) < len(set(lines)):
        raise settings.wrong("[Channel Infos] has two different lines for one channel")
    if f"ch{count + 1}" in listed:
        raise settings.wrong(f"NumberOfChannels is {count}, but [Channel Infos] lists more")
    channels = [_channel(settings, i, listed.get(f"ch{i}"), notices) for i in range(1, count + 1)]
    orientation = settings.choice(COMMON, "DataOrientation", ["MULTIPLEXED", "VECTORIZED"])
    points = settings.count(COMMON, "DataPoints")
    return Header(settings, _rate(settings), channels, orientation == "VECTORIZED", points)


def _rate(settings: Settings) -> float:
    interval = settings.number(settings.text(COMMON, "SamplingInterval"), "SamplingInterval")  # µs
    if interval < 1e-6:
        raise settings.wrong(f"SamplingInterval is {interval:g}, but must be positive")
    rate = 1e6 / interval
    # Such as 3333.3333 µs for 300 Hz.
    return float(round(rate)) if math.isclose(rate, round(rate), rel_tol=1e-7) else rate


def _channel(settings: Settings, number: int, line: str | None, notices: list[str]) -> Input:
    if line is None:
        notices.append(
            f"{settings.path.name} does not describe channel {number}, so it is shown as stored, "
            "with no unit."
        )
        return Input(str(number), "", 1.0, {})
    name, reference, resolution, unit = fields_of(line, 4)
    if resolution.isdecimal() and parse_number(unit) is not None and line.count(",") > 3:
        raise settings.wrong(f'the resolution of Ch{number} has a decimal comma in "{line}"')
    # The format defines an omitted resolution as 1 and an omitted unit as µV.
    step = settings.number(resolution or "1", f"the resolution of Ch{number}")
    if not step:
        raise settings.wrong(f"the resolution of Ch{number} is 0")
    unit = units.tidy(unit.replace("Â", "") or "uV")  # "ÂµV" is µV encoded twice
    return Input(name or str(number), unit, step, {"reference": reference} if reference else {})
