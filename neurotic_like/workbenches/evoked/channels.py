"""Chooses the channels that a response averages, and groups those that are compared.

No window has a say in that. A window can only add channels, which do not affect the others.
"""

from collections.abc import Collection

from neurotic_like.core.recording import Channel, Recording
from neurotic_like.workbenches.probe import Probe, electrodes_in

Group = tuple[Channel, ...]  # of one kind, rate and stream


def groups_by_rate(
    recording: Recording, probe: Probe | None, stimulus: Channel | None, wanted: Collection[str]
) -> list[list[Group]]:
    """For each sampling rate, its likely electrodes and then the groups with a `wanted` channel.

    The probe, or else the likely electrodes of the whole recording, come first of all.
    """
    groups: list[Group] = [probe.channels] if probe else []
    taken = {*(probe.names if probe else ()), stimulus.name if stimulus else None}
    while group := tuple(electrodes_in(recording, taken)):
        groups.append(group)
        taken |= {channel.name for channel in group}
    grouped = {channel.name for group in groups for channel in group}
    groups += [(channel,) for name, channel in recording.channels.items() if name not in grouped]
    by_rate: list[list[Group]] = []
    for group in groups:
        rates = {piece.rate for piece in group[0].pieces}
        home = next((own for own in by_rate if own[0][0].pieces[0].rate in rates), None)
        if home is None:
            by_rate.append([group])
        else:
            home.append(group)

    def is_wanted(group: Group) -> bool:
        return any(channel.name in wanted for channel in group)

    return [
        [first, *filter(is_wanted, others)]
        for k, (first, *others) in enumerate(by_rate)
        if k == 0 or any(map(is_wanted, [first, *others]))
    ]
