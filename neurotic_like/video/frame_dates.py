"""Puts frames that are stamped with dates, Unix time or the time of day on a recording's clock."""

from datetime import UTC, datetime

from neurotic_like.base.cells import UNIX_TIMES
from neurotic_like.core.recording import Recording
from neurotic_like.core.signal import Floats
from neurotic_like.video.frame_times import FrameTimes

_DAY = 86_400


def on_clock(frames: FrameTimes, recording: Recording, offset: float) -> tuple[Floats, str | None]:
    """Recording times, `offset` included, and what to tell the user of how they were found.

    Numbers that fit the recording as they are stay so.
    """
    times, span, started = frames.times, recording.span, recording.started

    def fits(moved: Floats) -> bool:
        return span is None or bool(moved[0] + offset < span[1] and moved[-1] + offset > span[0])

    is_unix = UNIX_TIMES[0] < times[0] < UNIX_TIMES[1]
    zero = datetime.fromtimestamp(0, UTC) if is_unix else frames.started
    is_shifted = is_unix and abs(offset) > UNIX_TIMES[0]
    if span is None or is_shifted or (frames.started is None and fits(times)):
        return times + offset, None
    if started and (zero or frames.is_time_of_day):
        if zero:
            moved = times + _seconds_between(started, zero)
        else:
            midnight = started.replace(hour=0, minute=0, second=0, microsecond=0)
            moved = times - (started - midnight).total_seconds()
            moved += _DAY * round((sum(span) - moved[0] - moved[-1]) / 2 / _DAY)
        if fits(moved):
            lacks_zone = zero and bool(zero.tzinfo) != bool(started.tzinfo)
            return moved + offset, (
                "the frames are placed by the recording's date, which is "
                f"{started.isoformat(' ', 'milliseconds')} at 0 s, so the first is at "
                f"{moved[0] + offset:.3f} s."
                + (
                    " Only one states a time zone; the other is taken to share it."
                    * bool(lacks_zone)
                )
                + ' If the two clocks differ, "video_offset" is added.'
            )
    if zero is None:
        return times + offset, None
    why = (
        "lie outside the recording's" if started else "cannot be used, since the recording has none"
    )
    return times - times[0] + offset, (
        f"the frames' dates {why}. The first frame is put at {offset:g} s. Give its time as "
        '"video_offset", or the date at 0 s as "rec_datetime".'
    )


def _seconds_between(first: datetime, second: datetime) -> float:
    if not (first.tzinfo and second.tzinfo):
        first, second = first.replace(tzinfo=None), second.replace(tzinfo=None)
    return (second - first).total_seconds()
