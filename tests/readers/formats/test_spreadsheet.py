from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats import text_files
from tests.readers.formats.text_files import assert_planted, described, samples_of

HEADINGS = ["Time (s)", "Nerf é (µV)", "Force (mN)"]
ROWS = [[float(cell) for cell in row] for row in text_files.rows()]


def write(path, **sheets):
    book = xlwt.Workbook() if path.suffix == ".xls" else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if path.suffix == ".xls" else book.create_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if path.suffix != ".xls":
                    sheet.cell(r + 1, c + 1, value)
                elif isinstance(value, datetime):
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss"))
                elif value is not None:
                    sheet.write(r, c, value)
    book.save(path)
    return path


@pytest.fixture(params=["xls", "xlsx", "xlsm"])
def path(request, tmp_path):
    return tmp_path / f"a.{request.param}"


def test_title_margin_notes_and_footer(path):
    rows = [["Rat 3"], [], HEADINGS, *ROWS, [], ["Mean", 1.0, 2.0]]
    notes = [["Animal", 3], ["Weight", 310.5]]
    assert_planted(open_recording(write(path, Notes=notes, Data=[[None, *row] for row in rows])))


def test_numbers_kept_as_text_beside_real_ones(path):
    rows = [[t, str(a).replace(".", ","), b] for t, a, b in ROWS]
    assert_planted(open_recording(write(path, Data=[HEADINGS, *rows])))


def test_empty_cells_are_missing_samples(path):
    write(path, Data=[["Sampling rate: 10 Hz"], [], ["EMG"], [1.234], [None], [3], [4]])
    np.testing.assert_array_equal(samples_of(open_recording(path)).T, [[1.234, np.nan, 3, 4]])


def test_dates(path):
    start = datetime(2024, 3, 1, 23, 59, 58)
    rows = [[start + timedelta(seconds=i), i % 2] for i in range(5)]
    recording = open_recording(write(path, Data=[["Time", "EMG"], *rows]))
    assert (described(recording), recording.started) == ([("EMG", "", 1, 0)], start)


def test_choice_of_sheet(path):
    write(path, Before=[[1, 2], [3, 4]], After=[HEADINGS, *ROWS])
    with pytest.raises(NeedsOptions) as asked:
        open_recording(path)
    assert asked.value.questions[0].choices == ["Before", "After"]
    assert_planted(open_recording(path, options={"sheet": "After"}))
    with pytest.raises(InputError, match='Did you mean "After"'):
        open_recording(path, options={"sheet": "aftr"})


def test_text_named_xls(tmp_path):
    assert_planted(text_files.opened(tmp_path, text_files.table("\t"), "a.xls"))


@settings(max_examples=10)
@given(st.floats(0, 0.99))
def test_truncation_gives_all_or_an_error(path, share):
    whole = write(path, Data=[HEADINGS, *ROWS]).read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    try:
        recording = open_recording(path)
    except InputError as error:
        assert path.name in str(error)
    else:
        assert_planted(recording)
