"""Derives the times of frames from the time stamps of packets."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from neurotic_like.video.formats import BARE, DECODE_TIMES_ONLY, STREAMED
from neurotic_like.video.packets import REORDER_SPAN, Packets


@dataclass(frozen=True)
class Timing:
    """The time of each frame of a video, and where its joined clips start."""

    times: NDArray[np.float64]  # s from the first frame, strictly increasing
    duration: float
    # For each clip that the file was joined from, as a rule one: its first packet, and what its
    # stamps would read at the time of the file's first frame, in s. The sound shares these stamps.
    clip_starts: NDArray[np.intp]
    origins: NDArray[np.float64]
    # The packet of each frame, if the stamps say that it differs from the order in the file.
    order: NDArray[np.intp] | None = None
    doubt: str | None = None

    def without_last(self, count: int) -> "Timing":
        if not count:
            return self
        return replace(self, times=self.times[:-count], duration=float(self.times[-count]))


def find_timing(packets: Packets, shown: NDArray[np.intp], delay: int) -> Timing:
    """Times for the packets `shown`, whose codec holds back `delay` pictures."""
    pts, dts = packets.pts[shown], packets.dts[shown]
    use_pts = packets.demuxer not in DECODE_TIMES_ONLY and not np.isnan(pts).any()
    stamps = pts if use_pts else dts
    if packets.demuxer in BARE or np.isnan(stamps).all():
        rate = packets.stated_rate
        doubt = (
            f"has no timestamps, so its frames are taken to come evenly at {rate:g} Hz. "
            "If the camera ran at another rate, set video_rate_correction."
        )
        times = np.arange(len(shown)) / rate
        return Timing(times, len(shown) / rate, shown[:1], np.zeros(1), doubt=doubt)

    step = _usual_step(stamps, 1 / packets.stated_rate / packets.tick)
    missing = int(np.isnan(stamps).sum())
    restarts = _restarts(dts) if packets.demuxer in STREAMED else []
    stamps, shifts = _join_clips(stamps, restarts, step)
    order = np.argsort(stamps, kind="stable")
    ticks, last = stamps[order], step
    if not use_pts:
        # A picture is due when the packet `delay` places later is decoded.
        ticks = np.append(ticks, ticks[-1] + step * np.arange(1, delay + 1))[delay:]
    elif packets.length[shown[order[-1]]] > 0:
        last = float(packets.length[shown[order[-1]]])

    doubts = []
    if missing:
        doubts.append(f"has no timestamp on {missing} frames. Their times are interpolated.")
    if restarts:
        doubts.append(
            "has timestamps that start again, as when clips are joined. The clips are laid end "
            "to end; give any gap between them in video_jumps."
        )
    if repeats := int((np.diff(ticks) == 0).sum()):
        doubts.append(f"repeats a timestamp {repeats} times. Those frames are spaced evenly.")
        ticks = _spread(ticks, last)
    moved = np.abs(order - np.arange(len(order))).max()
    ordered = use_pts and not repeats and 0 < moved <= REORDER_SPAN
    times = (ticks - ticks[0]) * packets.tick
    duration = float(times[-1] + last * packets.tick)
    return Timing(
        times,
        duration,
        clip_starts=shown[[0, *restarts]],
        origins=(ticks[0] - shifts) * packets.tick,
        order=shown[order] if ordered else None,
        doubt=" It ".join(doubts) or None,
    )


def _usual_step(stamps: NDArray[np.float64], otherwise: float) -> float:
    known = np.flatnonzero(~np.isnan(stamps))
    steps = np.diff(np.sort(stamps[known])) / np.diff(known)
    steps = steps[steps > 0]
    return float(np.median(steps)) if len(steps) else otherwise


def _restarts(dts: NDArray[np.float64]) -> list[int]:
    known = np.flatnonzero(~np.isnan(dts))
    return [int(place) for place in known[1:][np.diff(dts[known]) < 0]]


def _join_clips(
    stamps: NDArray[np.float64], restarts: list[int], step: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Stamps with none missing, each clip following the one before, and how far each was moved."""
    clips: list[NDArray[np.float64]] = []
    shifts = []
    for start, stop in pairwise([0, *restarts, len(stamps)]):
        clip = _fill(stamps[start:stop], step)
        shifts.append(clips[-1].max() + step - clip.min() if clips else 0.0)
        clips.append(clip + shifts[-1])
    return np.concatenate(clips), np.array(shifts)


def _fill(stamps: NDArray[np.float64], step: float) -> NDArray[np.float64]:
    """Interpolate missing stamps, going on by `step` beyond the first and last known."""
    places, missing = np.arange(len(stamps)), np.isnan(stamps)
    lead = (stamps - step * places)[~missing]
    return np.where(missing, np.interp(places, places[~missing], lead) + step * places, stamps)


def _spread(ticks: NDArray[np.float64], last: float) -> NDArray[np.float64]:
    """Share the time up to the next stamp among frames that have the same one."""
    values, firsts = np.unique(ticks, return_index=True)
    places = np.arange(len(ticks))
    return np.interp(places, [*firsts, len(ticks)], [*values, values[-1] + last])
