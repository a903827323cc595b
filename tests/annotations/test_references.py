"""Marks and decisions that refer to something which is not there."""

import numpy as np
import pandas as pd
import pytest
import yaml

from neurotic_like.annotations.model import Annotation as A
from neurotic_like.annotations.model import AnnotationSet, Edit
from neurotic_like.annotations.references import type_warnings
from neurotic_like.annotations.review import Review
from neurotic_like.cli.main import main


def proposal(start, end, source="d", channel=""):
    return A(start, end, source, channel=channel, source=source, status="proposed")


@pytest.mark.parametrize(
    ("decided", "proposed", "is_open"),
    [
        ((6, 7), (6, 7.5), False),
        ((6, 7), (5, 8), True),
        ((5, 8), (6, 7), True),
        ((6, 7), (6.9, 7.9), True),
        ((6, 6), (6.001, 6.001), False),
        ((6, 6), (5, 8), True),
        ((5, 8), (6, 6), True),
    ],
)
def test_a_decision_covers_only_a_proposal_that_is_much_the_same(decided, proposed, is_open):
    stored = AnnotationSet([proposal(*decided)._replace(status="rejected")])
    assert bool(Review({"d": [proposal(*proposed)]}, stored).open) == is_open


def test_a_decision_leaves_the_proposals_of_other_detectors_and_channels():
    others = [proposal(1, 2, "d", "B"), proposal(1, 2, "e", "A")]
    proposals = {"d": [proposal(1, 2, "d", "A"), others[0]], "e": others[1:]}
    stored = AnnotationSet([proposal(1, 2, "d", "A")._replace(status="rejected")])
    assert list(Review(proposals, stored).open) == others


def test_a_proposal_that_is_cut_to_a_small_part_stays_decided_until_that_is_forgotten():
    stored, whole = AnnotationSet(), proposal(0, 10)
    review = Review({"d": [whole]}, stored)
    stored.apply(review.as_decisions(Edit((whole,), (whole._replace(end=1),))))
    assert [(row.end, row.status) for row in stored] == [(1, "accepted"), (10, "rejected")]
    assert not Review({"d": [whole]}, stored).open
    stored.apply(review.forgotten([min(stored)]))
    assert not stored


@pytest.fixture
def warnings(tmp_path, capsys, caplog):
    """What a command says of a dataset with a burst at each second from 1 to 3, and these rows."""
    samples = np.zeros(5000)
    for start in (1000, 2000, 3000):
        samples[start : start + 201 : 20] = 100
    pd.DataFrame({"Time (s)": np.arange(5000) / 1000, "BN2 (uV)": samples}).to_csv(
        tmp_path / "r.csv", index=False
    )

    def warnings(rows, command="process", **keys):
        (tmp_path / "e.csv").write_text(f"Start (s),End (s),Type,Channel,Source,Status\n{rows}\n")
        keys |= {
            "data_file": "r.csv",
            "epoch_encoder_file": "e.csv",
            "amplitude_discriminators": [{"name": "u", "channel": "BN2", "amplitude": [50, 150]}],
            "burst_detectors": [{"name": "feeding", "spiketrain": "u", "thresholds": [10, 5]}],
        }
        (tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
        out = ["--out", str(tmp_path / "out")] * (command == "process")
        assert main([command, str(tmp_path / "d.yml"), *out]) == 0
        return capsys.readouterr().err + caplog.text

    return warnings


@pytest.mark.parametrize("command", ["check", "process"])
@pytest.mark.parametrize(
    ("rows", "keys", "expected"),
    [
        ("1,1.2,Feeding,BN2,Feeding,accepted", {}, 'If it is now "feeding", use Review'),
        ("1,2,bite,BN22,,", {}, 'no channel "BN22", which has 1 mark, so those apply to no signal'),
        ("1,2,Bite,,,", {"epoch_encoder_possible_labels": ["bite"]}, 'Did you mean "bite"?'),
        ("1,2,Bite,,,\n3,4,bite,,,", {}, '"Bite", "bite" count apart'),
    ],
)
def test_a_name_that_matches_nothing_is_told(warnings, command, rows, keys, expected):
    assert expected in warnings(rows, command, **keys)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1,1.2,chewing,BN2,chewing,rejected", 'If it is now "feeding"'),
        ("1,3.2,feeding,BN2,feeding,accepted", "counts beside the proposal"),
        ("4,4.2,feeding,BN2,feeding,rejected", 'no decision of "feeding" fits'),
    ],
)
def test_decisions_that_fit_no_proposal_are_told(warnings, rows, expected):
    assert expected in warnings(rows)


@pytest.mark.parametrize(
    ("column", "is_told"),
    [("Band high (Hz)", False), ("Note", True), ("Subject", True), ("Media duration (s)", True)],
)
def test_the_type_of_a_measured_mark_need_not_be_a_label(column, is_told):
    mark = A(1, 2, "ripple", extra=((column, "250"),))
    assert any(type_warnings([mark], ["bite"], [])) == is_told


def test_references_that_match_are_not_told(warnings):
    rows = "1,1.2,feeding,BN2,feeding,rejected\n2,3,bite,BN2,video,\n0,9,Period,,,\n1,2,bite,,,"
    assert "warning" not in warnings(rows, epoch_encoder_possible_labels=["bite"]).lower()
