"""A dataset that is changed step by step gives what a fresh load gives, and redoes no more."""

import os
import random
from collections import Counter

import pytest

from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset.loading import load
from neurotic_like.dataset.settings_editor import SettingsEditor
from neurotic_like.descriptor import read_descriptor
from neurotic_like.pipeline import Effort, Graph
from tests.pipeline.rig import CHOICES, results_of, write_rig


@pytest.fixture
def editor(tmp_path):
    return SettingsEditor(load(read_descriptor(write_rig(tmp_path)).entry(), Job()))


def edit(editor, removed=(), added=()):
    editor.dataset.store.edit(Edit(tuple(removed), tuple(added)))
    editor.follow_marks()


def change_at_random(editor, chance):
    dataset, what = (
        editor.dataset,
        chance.choice(["key"] * 3 + ["mark", "decide", "delete", "undo"]),
    )
    if what == "key":
        key = chance.choice(list(CHOICES))
        try:
            editor.change({key: chance.choice([*CHOICES[key], *CHOICES[key], None])})
        except InputError:  # another key needs this one
            assert editor.dataset is dataset
    elif what == "mark":
        start = round(chance.uniform(0.5, 11), 3)
        edit(
            editor, added=[Annotation(start, start + 0.4, chance.choice(["bite", "stim", "noise"]))]
        )
    elif what == "decide" and (proposed := [rows for rows in dataset.proposals.values() if rows]):
        status = chance.choice(["accepted", "rejected", "bad"])
        edit(editor, added=[chance.choice(chance.choice(proposed))._replace(status=status)])
    elif what == "delete" and len(dataset.stored) > 2:
        edit(editor, removed=[chance.choice(list(dataset.stored))])
    elif what == "undo" and editor.can_undo:
        editor.undo()


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", 60)) // 15))
def test_after_random_changes_every_result_equals_that_of_a_fresh_load(editor, seed):
    chance = random.Random(seed)
    for _ in range(8):
        for _ in range(chance.randint(1, 3)):
            change_at_random(editor, chance)
            editor.dataset.with_effort(Effort.QUICK).compute(Job())  # as the window paints it
        live, fresh = results_of(editor.dataset), results_of(load(editor.dataset.entry, Job()))
        assert list(live) == list(fresh)
        assert [name for name in fresh if live[name] != fresh[name]] == []


@pytest.fixture
def redone(editor, monkeypatch):
    """The long steps that have had to run since the last call, by their titles."""
    results_of(editor.dataset)
    runs, real = Counter(), Graph._run

    def run(self, context):
        runs[context.call.step.title] += context.call.step.effort is Effort.READS
        return real(self, context)

    monkeypatch.setattr(Graph, "_run", run)

    def redone():
        results_of(editor.dataset)
        found = +runs
        runs.clear()
        return found

    return redone


UNITS = CHOICES["amplitude_discriminators"][0]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"recording_notes": "hello", "t_width": 3}, {}),
        ({"burst_detectors": CHOICES["burst_detectors"][1]}, {}),
        ({"artifact_detectors": [{"name": "noise", "channels": ["b"], "threshold": 6e6}]}, {}),
        ({"evoked_responses": CHOICES["evoked_responses"][1]}, {}),
        ({"amplitude_discriminators": [UNITS[0] | {"color": "red"}, UNITS[1]]}, {}),
        (
            {"amplitude_discriminators": [UNITS[0] | {"amplitude": [60, 400]}, UNITS[1]]},
            {"Detecting spikes": 1},
        ),
        ({"hfo_detectors": CHOICES["hfo_detectors"][1]}, {"Detecting HFOs": 1}),
        ({"filters": CHOICES["filters"][1]}, {"Detecting spikes": 1, "Averaging": 1}),
    ],
)
def test_a_setting_redoes_only_what_depends_on_it(editor, redone, changes, expected):
    editor.change(changes)
    assert redone() == expected


def test_a_mark_redoes_only_what_depends_on_its_type(editor, redone):
    before = editor.dataset.activity.trains
    edit(editor, added=[Annotation(3.4, 4, "groom"), Annotation(7.4, 8, "bite")])
    assert redone() == {}
    after = editor.dataset.activity.trains
    assert after[0] is before[0] and len(after[1].times) == len(before[1].times) + 17
    edit(editor, added=[Annotation(4, 4, "stim")])
    assert redone()["Removing stimulus artifacts"] == 1


def test_a_state_keeps_its_marks_while_the_store_changes(editor):
    earlier = editor.dataset
    edit(editor, removed=list(earlier.stored))
    assert (len(earlier.marks), len(editor.dataset.marks)) == (2, 0)
    assert (
        len(earlier.activity.trains[1].times),
        len(editor.dataset.activity.trains[1].times),
    ) == (16, 0)


def test_a_change_that_brings_a_fault_is_refused_whole(editor):
    before = editor.dataset
    with pytest.raises(InputError, match='no spike train "u"'):
        editor.change({"amplitude_discriminators": None, "t_width": 3})
    assert editor.dataset is before and not editor.unsaved and not editor.can_undo


def test_a_draft_of_version_1_is_taken_up(editor, home):
    editor.change({"t_width": 3})
    (draft,) = (home / "data/drafts").iterdir()
    draft.write_text(
        '{"format_version": 1, "changes": {"rauc_bin_duration": 0.5, "recording_notes": "hi"},'
        ' "to_save": ["recording_notes"]}'
    )
    again = SettingsEditor(load(editor.saved, Job()))
    assert sorted(again.restore_draft()) == ["rauc_bin_duration", "recording_notes"]
    assert (again.dataset.settings.rauc_bin_duration, again.to_save) == (0.5, {"recording_notes"})
