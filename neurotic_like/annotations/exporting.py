"""Exports annotations to CSV, Excel and BIDS files, each of which reads back unchanged."""

from collections.abc import Iterable
from pathlib import Path

from neurotic_like.annotations.bids import write_bids
from neurotic_like.annotations.columns import LABEL, columns_for
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.annotations.workbook import write_workbook
from neurotic_like.base.cells import format_exact
from neurotic_like.base.errors import InputError
from neurotic_like.base.files import write_atomically

FORMATS = {".csv": "CSV", ".xlsx": "Excel", ".tsv": "BIDS events"}


def export_annotations(path: Path, rows: Iterable[Annotation], first_sample: float = 0.0) -> None:
    """The suffix gives the format. `first_sample` is the time (s) that BIDS counts from."""
    rows = sorted(rows)
    match path.suffix.lower():
        case ".csv":
            write_atomically(path, table_bytes(Table(rows, [LABEL]), format_exact))
        case ".xlsx":
            write_workbook(path, rows, columns_for(rows, [LABEL]))
        case ".tsv":
            write_bids(path, rows, columns_for(rows), first_sample)
        case _:
            raise InputError(f"{path}: end the name with one of {', '.join(FORMATS)}.")
