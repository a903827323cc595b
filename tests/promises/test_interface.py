from tests.promises.surface import RELEASED, surface


def test_all_that_was_released_is_still_there():
    """Never take a line out of released.txt."""
    assert set(RELEASED.read_text("utf-8").splitlines()) - set(surface()) == set()


def test_what_is_new_is_listed():
    assert set(surface()) - set(RELEASED.read_text("utf-8").splitlines()) == set()
