"""Builds the overviews of whole channels ahead of need."""

import time
from collections.abc import Callable, Iterator, Sequence

from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.signals.groups import groups_of
from neurotic_like.signals.overview import TILE, overview_of

_BETWEEN_REPORTS = 0.5  # s


def fill(
    channels: Sequence[Channel], around: float, job: Job, give_way: Callable[[], None]
) -> None:
    """From the time `around` outwards. `give_way` returns when nothing more urgent is running."""
    pieces = [piece for channel in channels for piece in channel.pieces]
    groups = [[pieces[i] for i in group] for group in groups_of(pieces, None)]
    groups.sort(key=lambda group: max(group[0].t_start - around, around - group[0].t_stop))
    reported = time.monotonic()

    def politely(tiles: list[int]) -> Iterator[int]:
        for tile in tiles:
            give_way()
            yield tile

    for done, group in enumerate(groups):
        job.check()
        if overview := overview_of(group[0]):
            columns, here = [signal.column for signal in group], group[0].index_from(around) // TILE
            tiles = sorted(overview.missing(columns), key=lambda tile: abs(tile - here))
            for count, _ in enumerate(overview.build(politely(tiles), columns, job)):
                if time.monotonic() - reported > _BETWEEN_REPORTS:
                    reported = time.monotonic()
                    job.report((done + count / len(tiles)) / len(groups))
