import datetime

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.base.errors import InputError
from neurotic_like.descriptor import DescriptorError, read_descriptor
from neurotic_like.descriptor.nodes import resolved
from neurotic_like.descriptor.typed_yaml import parse


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "rats.yml").write_bytes(text.encode(encoding))
        return read_descriptor(tmp_path / "rats.yml")

    return read


def test_real_descriptors_give_what_pyyaml_gives(data):
    paths = list((data / "neurotic").rglob("*.yml"))
    assert len(paths) == 4
    for path in paths:
        expected = yaml.safe_load(path.read_bytes())
        expected.pop("neurotic_config", None)
        descriptor = read_descriptor(path)
        got = {n: e.settings.model_dump(exclude_unset=True) for n, e in descriptor.entries.items()}
        assert (got, descriptor.all_problems()) == (expected, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    plot = (
        read("a:\r\n  plots: [{channel: Zähne, units: µV}]\r\n", encoding).entry().settings.plots[0]
    )
    assert (plot.channel, plot.units) == ("Zähne", "uV")


@pytest.mark.parametrize(
    "text",
    [
        "a:\n\tfilters:\n\t\t- channel: x\n\t\t  lowpass:\t1e3\n",
        "a:\n\tfilters:\n\t\t- channel: x\n\t\t\tlowpass: 1e3\n",
        "a:\n\tfilters:\n\t-\tchannel: x\n\t\tlowpass: 1e3\t# Hz\n",
        "a:\n    filters:\n\t- channel: x\n\t  lowpass: 1e3\n",
        "a:\n\xa0\xa0filters: {channel: x, lowpass: '1000'}\n",
    ],
)
def test_tabs_and_other_habits(read, text):
    (step,) = read(text).entry().settings.filters
    assert (step.channel, step.lowpass) == ("x", 1000)


def test_a_tab_inside_quotes_stays(read):
    assert read("a:\n\tio_args: {delimiter: '\t'}\n").entry().settings.io_args == {
        "delimiter": "\t"
    }


def test_tabs_that_could_mean_two_nestings_are_refused(read):
    with pytest.raises(DescriptorError, match=r"rats.yml:3: tabs and spaces"):
        read("a:\n    notes:\n\tt_width: 3\n")


@pytest.mark.parametrize("typed", [r"new\test", r'"new\test"', r'"new\\test"', r"'.\new\test'"])
def test_windows_paths(read, tmp_path, typed):
    entry = read(f"a:\n  data_dir: {typed}\n  data_file: raw\\a.abf\n").entry()
    assert entry.path("data_file") == tmp_path / "new/test/raw/a.abf"


def test_names_and_labels_stay_as_typed(read):
    descriptor = read(
        "2020-01-31:\n  epoch_encoder_possible_labels: [no, 001, 1.10, null, 1e3]\n"
        "  plots:\n  - channel: 01\n    color: #ff0000\n  video_offset: 1:30\n  t_width: 010\n"
        "  rec_datetime: 2020-01-31 13:45\n  rauc_baseline: None\n  mine: {weight: 1e2, fed: no}\n"
        "007:\n  description: 12\n"
    )
    assert list(descriptor.entries) == ["2020-01-31", "007"]
    settings = descriptor.entry().settings
    assert settings.epoch_encoder_possible_labels == ["no", "001", "1.10", "null", "1e3"]
    assert (settings.plots[0].channel, settings.plots[0].color) == ("01", "#ff0000")
    assert (settings.video_offset, settings.t_width, settings.rauc_baseline) == (90, 10, None)
    assert settings.rec_datetime == datetime.datetime(2020, 1, 31, 13, 45)
    assert settings.mine == {"weight": 100.0, "fed": False}


def test_anchors_and_merges(read):
    settings = (
        read(
            "neurotic_config:\n  one: &one {t_width: 1, past_fraction: 0.1}\n"
            "  two: &two {t_width: 2, video_offset: 2}\n"
            "a:\n  past_fraction: 0.9\n  <<: [*one, *two]\n"
        )
        .entry()
        .settings
    )
    assert (settings.t_width, settings.past_fraction, settings.video_offset) == (1, 0.9, 2)


def test_every_problem_is_listed_with_its_place_and_a_remedy(read, tmp_path):
    descriptor = read(
        "good: {}\nRat 3:\n  vidoe_file: a.mp4\n  t_width: 10 s\n  firing_rates:\n"
        "  - {name: a, kernel: Gausian Kernel, sigma: 1}\n  - {name: a, kernel: AlphaKernel}\n"
        "  amplitude_discriminators: [{name: a, channel: b, amplitude: [-1, 1]}]\n"
    )
    start = f'{tmp_path / "rats.yml"}:{{}}: dataset "Rat 3": '
    expected = [
        (3, "vidoe_file: ", 'Did you mean "video_file"?'),
        (4, "t_width: ", "times are in seconds, and frequencies in Hz."),
        (6, "firing_rates, item 1, kernel: ", 'Did you mean "GaussianKernel"?'),
        (7, "firing_rates, item 2: ", '"sigma" is missing. Add it.'),
        (8, "amplitude_discriminators, item 1: ", '"type: trough".'),
    ]
    for problem, (line, key, remedy) in zip(descriptor.all_problems(), expected, strict=True):
        assert str(problem).startswith(start.format(line) + key)
        assert str(problem).endswith(remedy)
    assert [entry.is_valid for entry in descriptor.entries.values()] == [True, False]


BOMB = "a: &a0 [x, x]\n" + "".join(f"b{i}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(35))
MERGES = "a: &a0 {x: 1}\n" + "".join(f"b{i}: &a{i + 1} {{<<: [*a{i}, *a{i}]}}\n" for i in range(35))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  t_width: 1\n  t_width: 2\n", r':3: dataset "a": duplicate key "t_width".*line 2'),
        ("a: {}\n'a': {}\n", r':2: duplicate key "a"'),
        ("", "no dataset"),
        ("data_file: a.abf\n", "not under the name of a dataset"),
        ("a:\n  ylim: [1, 2\n  b: 3\n", ":2: not valid YAML.*Close the bracket"),
        ("a:\n  description: Rat: big\n", ":2: not valid YAML.*quotes"),
        ("a: !!python/object/apply:os.getcwd []\n", "not allowed"),
        ("a: &a\n  b: *a\n", "no finished anchor"),
        ("a: {}\n---\nb: {}\n", "second YAML document"),
        ("a:\n  b: \x07\n", ":2: .*control character"),
        pytest.param("a: " + "[" * 100_000, "nested too deeply", id="deep"),
        pytest.param(BOMB, "aliases", id="aliases"),
        pytest.param(MERGES, "aliases|too deeply", id="merges"),
        pytest.param("#" * 5_000_000, "too large", id="large"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_version_requirement_only_warns(read):
    (problem,) = read("neurotic_config: {neurotic_version: '>=2'}\na: {}\n").problems
    assert not problem.is_error
    assert read("neurotic_config: {neurotic_version: '>=1.4'}\na: {}\n").problems == []


WORDS = st.text("abNO01 :#-'é", max_size=6)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.dates() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=12,
)


@given(VALUES, st.booleans())
def test_what_pyyaml_writes_reads_back(value, flow):
    tree, _ = parse(yaml.safe_dump({"a": value}, default_flow_style=flow), "f")
    assert resolved(tree) == {"a": value}


KEYS = ["plots", "filters", "t_width", "io_args", "video_jumps", "tridesclous_channels", "data_dir"]
KEYS += ["rec_datetime", "amplitude_discriminators", "rauc_baseline", "tridesclous_merge"]


@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1))
def test_any_value_is_either_taken_or_has_a_problem_with_a_line(read, keys):
    entry = read(yaml.safe_dump({"a": keys})).entry()
    assert all(problem.line and problem.key[0] in keys for problem in entry.problems)
    assert entry.usable_settings is not None
