"""The kinds of result that the core, the workbenches and plug-ins give to a dataset."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.table import shield, to_csv, unshield
from neurotic_like.core.recording import Recording
from neurotic_like.pipeline import Results, Step, source


class Kind(Enum):
    """What a step gives. Those from `CHANNEL` to `TABLE` are called with the name of a result."""

    REPAIR = auto()  # (recording before the filters) -> Cleaning
    CLEAN = auto()  # (recording after the filters) -> Cleaning
    CHANNEL = auto()  # -> Channel
    SPIKES = auto()  # -> list[SpikeTrain], since a file may use one name twice
    EVENTS = auto()  # -> list[Annotation], which are proposals with the name as their source
    TABLE = auto()  # -> ResultTable
    FILES = auto()  # () -> {name: bytes}, for `process` to write
    CHECK = auto()  # () -> None; it only notes problems


@dataclass(frozen=True, eq=False)
class Output:
    """A step whose results a dataset shows.

    `names` lists them: a quick step, or fixed names. A channel that is `on_request` is neither
    drawn nor exported unless it is named, and `process` does not write such a table. The proposals
    of a detector that `is_shaded` are tinted on the traces.
    """

    kind: Kind
    step: Step[Any]
    names: Step[list[str]] | Sequence[str] = ()
    on_request: bool = False
    is_shaded: bool = False

    def names_in(self, results: Results) -> Sequence[str]:
        return results.get(self.names) if isinstance(self.names, Step) else self.names


@source()
def outputs(inputs: Any, kind: Kind) -> list[Output]:
    """The outputs of one kind, in the order of the core and then the plug-ins."""
    return [output for output in inputs.outputs if output.kind is kind]


def by_name(results: Results, kind: Kind) -> dict[str, list[Output]]:
    """The outputs of one kind that give each name."""
    found: dict[str, list[Output]] = {}
    for output in results.get(outputs, kind):
        for name in dict.fromkeys(output.names_in(results)):
            found.setdefault(name, []).append(output)
    return found


@dataclass(frozen=True)
class Cleaning:
    """A recording after a step that takes artifacts out, with the spans that this concerns."""

    recording: Recording
    changed: tuple[Annotation, ...] = ()  # their samples are made up
    excluded: tuple[Annotation, ...] = ()  # analyses leave them out


@dataclass(frozen=True)
class ResultTable:
    """A table as the CSV file that holds it, so that a script and a spreadsheet see the same."""

    csv: bytes

    @classmethod
    def of(cls, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> "ResultTable":
        """The table of these texts and numbers. None and NaN become empty cells."""

        def cell(value: Any) -> str:
            if isinstance(value, str):
                return shield(value)
            return "" if value is None or value != value else f"{value + 0.0:.12g}"

        return cls(to_csv([columns, *(map(cell, row) for row in rows)]))

    def to_frame(self) -> Any:
        """As pandas reads the file, except that text such as "NA", "007" or "=a" stays as it is."""
        import pandas as pd

        options = {"keep_default_na": False, "na_values": [""], "low_memory": False}
        texts = pd.read_csv(io.BytesIO(self.csv), dtype=str, **options)
        padded = {name: str for name, cells in texts.items() if cells.str.match(r"0\d").any()}
        frame = pd.read_csv(io.BytesIO(self.csv), dtype=padded, **options)
        for name, cells in texts.items():
            if cells.str.startswith("'").any():
                frame[name] = cells.map(unshield, na_action="ignore")
        return frame
