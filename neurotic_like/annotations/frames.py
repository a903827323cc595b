"""Gives annotations to scripts as pandas DataFrames."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from neurotic_like.annotations.columns import END, LABEL, START, columns_for, texts_of
from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.model import Annotation
from neurotic_like.annotations.table_file import TableFile

_log = logging.getLogger(__name__)


def read_annotations(path: str | os.PathLike[str]) -> Any:
    """A DataFrame with `Start (s)`, `End (s)`, `Type`, `Label`, and the file's other columns.

    An epoch table is read as the window shows it: with the edits that are not in the file yet,
    or that another program has overwritten.
    """
    file = TableFile(Path(path))
    table = file.load() if file.has_history() else read_table(Path(path))
    for notice in table.notices:
        _log.warning("%s", notice)
    return to_frame(table.rows, table.own_columns)


def to_frame(rows: Sequence[Annotation], columns: Sequence[str] = ()) -> Any:
    import pandas as pd

    texts = [texts_of(row) for row in rows]
    times = {
        name: pd.Series([row[i] for row in rows], dtype=float)
        for i, name in enumerate([START, END])
    }
    names = columns_for(rows, [LABEL, *columns])[2:]
    return pd.DataFrame(
        times | {n: pd.Series([t.get(n, "") for t in texts], dtype=str) for n in names}
    )
