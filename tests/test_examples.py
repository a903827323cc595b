import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import jsonschema
import nbformat
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like import make_demo
from neurotic_like.cli.main import main
from neurotic_like.descriptor import read_descriptor
from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.settings import with_plugins
from neurotic_like.descriptor.value_text import as_text, from_text

ROOT = Path(__file__).parents[1]
SCHEMA = json.loads((ROOT / "docs/descriptor.schema.json").read_text("utf-8"))
DESCRIPTORS = [*sorted(ROOT.glob("configs/*.yml")), ROOT / "neurotic_like/demo/demo.yml"]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    home = tmp_path_factory.mktemp("examples")
    make_demo(home / "data/demo")
    return os.environ | {
        "NEUROTIC_LIKE_HOME": str(home),
        "PYTHONPATH": str(ROOT),
        "HOME": str(home),
    }


def run(environment, folder, *words):
    done = subprocess.run(
        [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + " ".join(path.name for path in folder.iterdir())


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_each_script_runs(environment, tmp_path, script):
    expected = {
        "burst_durations": r"\d+ bursts of \d",
        "interval_histograms": "intervals.png",
        "frame_at_each_mark": "mark-1.png",
    }
    assert re.search(expected[script.stem], run(environment, tmp_path, script))


def test_the_notebook_runs_in_jupyter_and_is_the_one_that_is_shipped(environment, tmp_path):
    content = (ROOT / "examples/tutorial.ipynb").read_bytes()
    assert content == (ROOT / "neurotic_like/demo/tutorial.ipynb").read_bytes()
    (tmp_path / "t.ipynb").write_bytes(content)
    assert "burst.pdf" in run(
        environment,
        tmp_path,
        "-c",
        "import nbclient.cli; nbclient.cli.main()",
        "--inplace",
        "t.ipynb",
    )
    outputs = [
        output
        for cell in nbformat.read(tmp_path / "t.ipynb", 4).cells
        for output in cell.get("outputs", ())
    ]
    assert any("bursts of" in output.get("text", "") for output in outputs)


@pytest.mark.parametrize("path", DESCRIPTORS, ids=lambda path: path.stem)
def test_each_descriptor_is_valid_for_us_and_for_the_schema(path, capsys):
    assert read_descriptor(path).all_problems() == []
    main(["check", str(path)])  # most have no files
    assert "Unexpected" not in capsys.readouterr().err
    jsonschema.validate(yaml.safe_load(path.read_text("utf-8")), SCHEMA)


def test_the_schema_takes_neurotics_own_descriptors(data):
    for path in data.glob("neurotic/**/*.yml"):
        assert (
            list(
                jsonschema.Draft7Validator(SCHEMA).iter_errors(
                    yaml.safe_load(path.read_text("utf-8"))
                )
            )
            == []
        )


@pytest.mark.parametrize(
    "keys",
    [
        {"t_width": "wide"},
        {"plots": [{"ylim": [0, 1]}]},
        {"filters": [{"channel": "a", "design": "bessel"}]},
        {"video_jumps": [[1, 2, 3]]},
        {"hfo_detectors": [{"name": "r", "onset_z": "high"}]},
    ],
)
def test_the_schema_marks_mistakes(keys):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"d": keys}, SCHEMA)


def test_the_reference_is_up_to_date_and_explains_every_key():
    for name, text in runpy.run_path(str(ROOT / "docs/reference.py"))["files"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run python docs/reference.py"
        assert not re.search(r"\|  \|$", text, re.M)


NAMES = st.text('ab ,;:"é1', min_size=1).filter(str.strip)
NUMBERS = st.integers(-(10**6), 10**6).map(lambda n: n / 1000)


@given(
    st.one_of(
        st.tuples(st.just("epoch_encoder_possible_labels"), st.lists(NAMES, min_size=1)),
        st.tuples(
            st.just("video_jumps"), st.lists(st.lists(NUMBERS, min_size=2, max_size=2), min_size=1)
        ),
        st.tuples(
            st.just("tridesclous_channels"),
            st.dictionaries(NAMES, st.lists(NAMES, min_size=1), min_size=1),
        ),
        st.tuples(
            st.just("io_args"), st.dictionaries(NAMES, NUMBERS | st.just(["mV", "N"]), min_size=1)
        ),
    )
)
def test_what_a_form_shows_reads_back(item):
    shape = next(key.shape for key in r.keys_of(with_plugins()) if key.name == item[0])
    assert from_text(as_text(item[1], shape), shape) == item[1]
