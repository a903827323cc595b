import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.model import Annotation, AnnotationSet
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.errors import InputError


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return read_table(tmp_path / "a.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Start (s),End (s),Type\n61.5,1234.25,NA\n",
        "Rat 3\n\ntype;END (S);start (s)\n;;\nNA;1.234,25;61,5\n",
        "sep=;\nStart (s);End (s);Type;;\n61,5;1234,25;NA;;\n",
        'Start (s), End (s), Type\n61.5, "1,234.25", NA \n',
        "Start\tEnd\tType\n01:01.5\t0:20:34.25\tNA\n",
        "Start (s);End (s);Type\n６１,５;1 234,25;NA\n",
        "time,duration,label\n61.5,1172.75,NA\n",
    ],
)
def test_one_table_saved_in_many_ways(read, text):
    table = read(text)
    assert (table.rows, table.notices) == ([Annotation(61.5, 1234.25, "NA")], [])


def test_points_that_group_thousands(read):
    assert read("Start;End\n2.000;2.001,5\n").rows == [Annotation(2000, 2001.5, "Other")]
    with pytest.raises(InputError, match="decimals or thousands"):
        read("Start;End\n0,5;2.000\n")


def test_an_empty_end_is_an_instant_and_an_empty_type_is_other(read):
    assert read("Start (s),End (s),Type,Label\n3,,,001\n").rows == [
        Annotation(3, 3, "Other", "001")
    ]


def test_the_older_header_in_a_real_file(data):
    path = data / "neurotic/epoch-encoder-2018.csv"
    expected = list(csv.DictReader(path.read_text().splitlines()))
    for row, cells in zip(read_table(path).rows, expected, strict=True):
        assert (row.start, row.type) == (float(cells["time"]), cells["label"])
        assert row.end - row.start == pytest.approx(float(cells["duration"]))


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,2,a\n", "no header"), ("Start (s)\tEnd (s)\n1,234\t2,345\n", "decimals or thousands")],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_unreadable_rows_and_unknown_columns_survive(read):
    text = "Start (s),End (s),Type,Who\n1.0,2.0,a,Kim\nsoon,3,b,Lee\n5,4,c,\n"
    table = read(text)
    assert len(table.rows) == 1
    assert "line 3, 4" in table.notices[0]
    assert table_bytes(table).decode() == text


TIMES = st.integers(-(10**10), 10**10).map(lambda microseconds: microseconds / 1e6)
TEXT = st.text("ab,;\"'=+-@é1", min_size=1, max_size=5)
ROWS = st.builds(
    lambda a, b, *texts: Annotation(min(a, b), max(a, b), *texts), TIMES, TIMES, TEXT, TEXT
)


@given(st.lists(ROWS, max_size=6))
def test_round_trip(read, rows):
    assert read(table_bytes(Table(rows))).rows == rows


@given(st.lists(ROWS, max_size=30), TIMES, TIMES)
def test_a_search_by_time_equals_a_scan(rows, a, b):
    start, stop = sorted((a, b))
    expected = sorted(row for row in rows if row.start <= stop and row.end >= start)
    assert sorted(AnnotationSet(rows).between(start, stop)) == expected
