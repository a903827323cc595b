import pytest

from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError


def test_the_first_mark_starts_a_sorted_file_of_three_columns(tmp_path):
    store = AnnotationStore(path := tmp_path / "new" / "e.csv")
    assert not path.exists()
    store.add(5, 6.12345678, "b")
    store.add(1, 1, "a")
    assert path.read_text() == "Start (s),End (s),Type\n1.0,1.0,a\n5.0,6.123457,b\n"


def test_undo_and_redo_keep_what_another_program_added(tmp_path):
    store = AnnotationStore(path := tmp_path / "e.csv")
    store.add(1, 2, "mine")
    path.write_text(path.read_text() + "3,4,theirs\n")
    store.undo()
    assert [row.type for row in AnnotationStore(path).rows] == ["theirs"]
    store.redo()
    assert [row.type for row in AnnotationStore(path).rows] == ["mine", "theirs"]


def test_a_mark_that_ends_before_it_starts_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot run from 2 s to 1 s"):
        AnnotationStore(tmp_path / "e.csv").add(2, 1, "a")
