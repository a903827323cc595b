"""Makes the annotations, and the epoch table that the user is invited to finish."""

from neurotic_like.base.table import to_csv
from neurotic_like.demo.slug.simulation import WEAK_SWALLOW, Simulation

_MARKED_SWALLOWS = 4


def annotations(truth: Simulation) -> bytes:
    first, weak, last = truth.swallows[0], truth.swallows[WEAK_SWALLOW], truth.swallows[-1]
    strongest = truth.force.argmax()
    rows = [
        (first.protraction - 0.6, last.end, "Feeding", "Simulated bout of swallowing"),
        (first.protraction, None, "Note", "First swallow begins"),
        (truth.times[strongest], None, "Note", f"Strongest pull: {truth.force[strongest]:.0f} mN"),
        (weak.protraction, weak.rest, "Weak swallow", "The retractor unit fires slowly"),
        (last.rest, None, "Note", "Lets go for the last time"),
    ]
    cells = [
        (f"{start:.2f}", "" if end is None else f"{end:.2f}", kind, label)
        for start, end, kind, label in sorted(rows, key=lambda row: row[0])
    ]
    return to_csv([("Start (s)", "End (s)", "Type", "Label"), *cells])


def epochs(truth: Simulation) -> bytes:
    rows = [("Start (s)", "End (s)", "Type")]
    for swallow in truth.swallows[:_MARKED_SWALLOWS]:
        rows += [
            (f"{swallow.protraction:.2f}", f"{swallow.retraction:.2f}", "Protraction"),
            (f"{swallow.retraction:.2f}", f"{swallow.rest:.2f}", "Retraction"),
            (f"{swallow.rest:.2f}", f"{swallow.end:.2f}", "Rest"),
        ]
    return to_csv(rows)
