import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from statsmodels.stats import inter_rater

from neurotic_like.annotations import editing
from neurotic_like.annotations.agreement import compare
from neurotic_like.annotations.model import Annotation as A
from neurotic_like.annotations.model import AnnotationSet, Edit
from neurotic_like.annotations.review import Review


def after(rows, edit):
    result = AnnotationSet(rows)
    result.apply(edit)
    return [row[:3] for row in result]


TRIO = [A(0, 1, "a"), A(1, 2, "b"), A(2, 3, "a")]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (1.3, 2, [(0, 1.3, "a"), (1.3, 2, "b"), (2, 3, "a")]),
        (0.5, 1.5, [(0, 0.5, "a"), (0.5, 1.5, "b"), (1.5, 3, "a")]),
        (-9, 2, [(0, 1e-6, "a"), (1e-6, 2, "b"), (2, 3, "a")]),
    ],
)
def test_edges_that_touch_stay_touching_and_swallow_nothing(start, end, expected):
    assert after(TRIO, editing.reshaped(TRIO[1], start, end, TRIO)) == expected


def test_split_then_merge_is_the_identity():
    rows = [A(0.1, 0.7, "a", "x"), A(0.2, 0.3, "b")]
    halves = editing.split(rows, 0.1 + 0.2 + 0.1)
    assert len(halves.added) == 2
    assert editing.merge_touching([*halves.added, rows[1]]).added == (rows[0],)


def test_merging_keeps_every_label_and_note():
    rows = [
        A(0, 1, "a", "x").with_extra({"Note": "n"}),
        A(3, 4, "a", "y").with_extra({"Note": "m"}),
    ]
    assert editing.joined(rows).added == (A(0, 4, "a", "x; y", extra=(("Note", "n; m"),)),)


def test_fill_and_clear():
    rows = [A(0, 5, "a"), A(1, 2, "b"), A(6, 6, "i"), A(7, 9, "b")]
    assert after(rows, editing.fill_gaps(rows)) == [
        (0, 7, "a"),
        (1, 2, "b"),
        (6, 6, "i"),
        (7, 9, "b"),
    ]
    assert after(rows, editing.cleared(rows, 1, 6)) == [(0, 1, "a"), (6, 6, "i"), (7, 9, "b")]
    assert after(rows[:1], editing.cleared(rows[:1], 1, 2)) == [(0, 1, "a"), (2, 5, "a")]


def test_a_period_holds_its_start_but_not_its_end():
    periods = [A(0, 5, "Period", "control"), A(3, 9, "Period", "drug")]
    assert [editing.period_names(t, periods) for t in (0, 3, 5, 9)] == [
        "control",
        "control; drug",
        "drug",
        "",
    ]


def proposed(*spans):
    return {"d": [A(start, end, "d", source="d", status="proposed") for start, end in spans]}


def test_decisions_outlive_a_run_with_other_settings():
    stored = AnnotationSet(
        [A(1, 2, "d", source="d", status="rejected"), A(5, 5, "renamed", source="d")]
    )
    review = Review(proposed((0.8, 2.5), (2, 3), (5.001, 5.001), (5.0015, 5.0015)), stored)
    assert [row[:2] for row in review.open] == [(2, 3), (5.0015, 5.0015)]


def test_deleting_or_moving_a_proposal_does_not_bring_it_back():
    stored = AnnotationSet()
    review = Review(proposals := proposed((1, 2), (4, 5), (7, 8)), stored)
    first, second, third = proposals["d"]
    edit = review.as_decisions(
        Edit((first, second, third), (second.shifted(0.5), third.shifted(9)))
    )
    stored.apply(edit)
    assert set(review.follow(edit).removed) == {first, second, third}
    assert [(row.start, row.status) for row in stored] == [
        (1, "rejected"),
        (4.5, "accepted"),
        (7, "rejected"),
        (16, "accepted"),
    ]
    stored.apply(edit.inverse())
    review.follow(edit.inverse())
    assert list(review.open) == proposals["d"]


@pytest.mark.parametrize("count", [2, 3])
def test_kappas_equal_statsmodels_on_whole_seconds(count):
    chance = np.random.default_rng(count)
    truth = chance.integers(0, 3, 200)
    scored = np.array(
        [
            np.where(chance.random(200) < 0.7, truth, chance.integers(0, 3, 200))
            for _ in range(count)
        ]
    )
    raters = {
        str(i): [A(t, t + 1, "-ab"[k]) for t, k in enumerate(row) if k]
        for i, row in enumerate(scored)
    }
    scores = {s.type: s for s in compare(raters, (0, 200), 0).scores}
    for name, table in [("a", scored == 1), ("All types", scored)]:
        table = table.astype(int)
        assert scores[name].fleiss == pytest.approx(
            inter_rater.fleiss_kappa(inter_rater.aggregate_raters(table.T)[0])
        )
        if count == 2:
            crossed = inter_rater.to_table(table.T)[0]
            assert scores[name].cohen == pytest.approx(inter_rater.cohens_kappa(crossed).kappa)


MARKS = st.lists(
    st.builds(lambda t, d: A(t, t + d, "a"), st.integers(0, 30), st.integers(0, 8)),
    min_size=1,
    max_size=8,
)


@given(MARKS, MARKS, st.integers(0, 2))
def test_f1_uses_the_largest_one_to_one_matching(first, second, tolerance):
    near = [[max(a.start, b.start) - min(a.end, b.end) <= tolerance for b in second] for a in first]
    matched = (maximum_bipartite_matching(csr_array(np.array(near, dtype=int))) >= 0).sum()
    scores = compare({"x": first, "y": second}, (0, 40), tolerance).scores[0]
    assert scores.f1 == pytest.approx(2 * matched / (len(first) + len(second)))


def test_disagreements_say_who_marked_what():
    raters = {
        "Kim": [A(1, 3, "a"), A(5, 5, "i"), A(7, 8, "a")],
        "Lee": [A(1.05, 4, "a"), A(5.02, 5.02, "i"), A(9, 9, "i")],
    }
    assert [row[:4] for row in compare(raters, (0, 10), 0.1).disagreements] == [
        (3, 4, "a", "only Lee"),
        (7, 8, "a", "only Kim"),
        (9, 9, "i", "only Lee"),
    ]


@pytest.mark.parametrize(
    "whose",
    [
        lambda name: {"channel": name},
        lambda name: {"label": name},
        lambda name: {"extra": (("Subject", name),)},
        lambda name: {"extra": (("animal", name),)},
    ],
    ids=["channel", "label", "subject", "animal"],
)
def test_raters_who_swap_channels_or_animals_are_told_apart(whose):
    marked = np.random.default_rng(0).random((2, 100)) < 0.3

    def rater(names):
        return [
            A(t, t + 1, "a", **whose(name))
            for name, seconds in zip(names, marked, strict=True)
            for t in np.flatnonzero(seconds).tolist()
        ]

    same = compare({"Kim": rater("xy"), "Lee": rater("xy")}, (0, 100), 0)
    assert (same.scores[0].cohen, same.scores[0].f1, same.disagreements) == (1, 1, [])
    swapped = compare({"Kim": rater("xy"), "Lee": rater("yx")}, (0, 100), 0)
    table = np.array([marked.ravel(), marked[::-1].ravel()], dtype=int)
    expected = inter_rater.cohens_kappa(inter_rater.to_table(table.T)[0]).kappa
    assert [scores.cohen for scores in swapped.scores] == pytest.approx([expected] * 2)
    assert expected < 0.2 and swapped.scores[0].f1 < 1 and swapped.disagreements


@pytest.mark.parametrize(
    ("first", "second", "ignored"),
    [
        ([{"label": "1"}, {"label": "2"}], [{"label": "2"}, {"label": "3"}], []),
        ([{"label": "weak"}, {}], [{}, {"label": "not sure"}], []),
        ([{"channel": "x"}, {"channel": "y"}], [{}, {}], ["Channel"]),
    ],
    ids=["numbering", "remarks", "one rater without channels"],
)
def test_what_does_not_name_an_animal_or_is_not_given_by_all_is_ignored(first, second, ignored):
    raters = {
        name: [A(2 * i, 2 * i + 1, "a", **cells) for i, cells in enumerate(rows)]
        for name, rows in [("Kim", first), ("Lee", second)]
    }
    agreement = compare(raters, (0, 10), 0)
    assert (agreement.scores[0].cohen, agreement.ignored) == (1, ignored)
