import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.descriptor import read_descriptor
from neurotic_like.descriptor.writer import save_settings


@pytest.fixture
def save(tmp_path):
    def save(text, name="a", **changes):
        (path := tmp_path / "d.yml").write_bytes(text.encode())
        save_settings(read_descriptor(path).entry(name), changes)
        return path.read_bytes().decode()

    return save


def test_only_the_changed_values_are_touched(save):
    before = (
        "# top\r\na:\r\n  video_offset:   1  # s\r\n  plots:\r\n  - channel: no  # first\r\n"
        "    ylim: [0, 1]\r\n  # between\r\n  - channel: y\r\n  t_width: 3\r\n"
        "\r\n# next\r\nb: {}\r\n"
    )
    plots = [{"channel": "no", "ylim": [0, 2]}, {"channel": "y"}, {"channel": "001"}]
    assert save(before, video_offset=2.5, plots=plots, t_width=None, io_args={"units": "µV"}) == (
        "# top\r\na:\r\n  video_offset:   2.5  # s\r\n  plots:\r\n  - channel: no  # first\r\n"
        "    ylim: [0, 2]\r\n  # between\r\n  - channel: y\r\n  - {channel: '001'}\r\n"
        "  io_args: {units: µV}\r\n\r\n# next\r\nb: {}\r\n"
    )


@pytest.mark.parametrize("name", ["a", "b", "c"])
def test_datasets_that_share_an_anchor_do_not_change_each_other(save, name):
    text = (
        "a: &a\n  t_width: 1\n  filters: &f\n    - {channel: x, lowpass: 1}\nb:\n  <<: *a\nc: *a\n"
    )
    changes = {"t_width": None, "filters": [{"channel": "x", "lowpass": 2}], "video_offset": 3}
    expected = yaml.safe_load(text) | {name: {"filters": changes["filters"], "video_offset": 3}}
    saved = yaml.safe_load(save(text, name, **changes))
    assert without_nulls(saved) == expected


def test_the_real_descriptor_keeps_every_line(save, data):
    text = (data / "neurotic/neurotic-example-metadata.yml").read_text()
    saved = save(text, "Human balance beam", video_jumps=[[1, 2.5]])
    assert saved.replace("    video_jumps: [[1, 2.5]]\n", "") == text


SCALARS = st.integers(0, 3) | st.sampled_from(["x", "no", "a: b", "1e3", "two\nlines", "- #"])
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("pqr"), inner),
    max_leaves=8,
)


@given(VALUES, VALUES, st.sampled_from([False, None]))
def test_any_change_reads_back_through_pyyaml(save, old, new, style):
    text = yaml.safe_dump({"a": {"mine": [old], "t_width": 1}, "b": {}}, default_flow_style=style)
    saved = without_nulls(yaml.safe_load(save(text, mine=[new])))
    assert saved == {"a": {"mine": [new], "t_width": 1}, "b": {}}


def without_nulls(value):
    """A key with no value counts as absent."""
    if isinstance(value, dict):
        return {key: without_nulls(item) for key, item in value.items() if item is not None}
    return [without_nulls(item) for item in value] if isinstance(value, list) else value


def test_items_keep_their_text_when_they_are_moved_or_changed(tmp_path):
    first = "    - channel: a\n      lowpass: 50  # Hz\n"
    second = "    - channel: b\n      notch: 60  # hum\n"
    (path := tmp_path / "d.yml").write_text(f"d:\n  filters:\n{first}{second}")
    a, b = {"channel": "a", "lowpass": 50.0}, {"channel": "b", "notch": 60.0}
    entry = save_settings(read_descriptor(path).entry(), {"filters": [b, a]})
    assert path.read_text() == f"d:\n  filters:\n{second}{first}"
    save_settings(entry, {"filters": [{"channels": ["b", "c"], "notch": 60.0}, a]})
    assert (
        path.read_text()
        == f"d:\n  filters:\n    - notch: 60  # hum\n      channels: [b, c]\n{first}"
    )


MUSCLE = "    # muscle\n    - channel: I2  # left\n      lowpass: 100  # Hz\n"
FORCE = "    # force\n    - channel: F  # cell\n      lowpass: 50  # mains\n"


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([("F", 40)], FORCE.replace("50", "40")),
        ([("F", 50), ("I2", 100)], FORCE + MUSCLE),
        ([("F", 40), ("I2", 90)], FORCE.replace("50", "40") + MUSCLE.replace("100", "90")),
        ([("x", 1), ("I2", 100), ("F", 50)], "    - {channel: x, lowpass: 1}\n" + MUSCLE + FORCE),
    ],
)
def test_comments_go_with_their_items(save, items, expected):
    filters = [{"channel": channel, "lowpass": hz} for channel, hz in items]
    assert (
        save(f"a:\n  filters:\n{MUSCLE}{FORCE}", filters=filters) == f"a:\n  filters:\n{expected}"
    )


def test_comments_inside_brackets_stay(save):
    text = "a:\n  video_jumps: [\n    [1, 2],  # lunch\n    [3, 4],  # tea\n  ]\n"
    assert save(text, video_jumps=[[1, 2], [3, 5]]) == text.replace("4", "5")
    saved = save(text, video_jumps=[[1, 2]])
    assert "# lunch" in saved and yaml.safe_load(saved) == {"a": {"video_jumps": [[1, 2]]}}
