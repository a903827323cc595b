"""Two computers, a sync client and a spreadsheet act on one table in a seeded random order.

The model knows only what people did. Each mark has its own hundred seconds of the clock, by which
the model knows it in any form; the store gets no such help.
"""

import csv
import io
import os
import random
from collections import Counter

import pytest

from neurotic_like import AnnotationStore
from neurotic_like.annotations.model import Annotation, Edit

SEEDS = int(os.environ.get("EXAMPLES", 60))
SLOT = 100


def slot(start):
    return int(float(start) // SLOT)


class Computer:
    def __init__(self, folder, monkeypatch):
        self.home, self.folder, self.away = folder / "home", folder / "synced", folder / "away"
        self.path = self.folder / "e.csv"
        self.folder.mkdir(parents=True)
        self.store, self.notices, self.sent, self._monkeypatch = None, [], {}, monkeypatch

    @property
    def is_connected(self):
        return self.folder.exists()

    def open(self):
        self._monkeypatch.setenv("NEUROTIC_LIKE_HOME", str(self.home))
        self.store = AnnotationStore(self.path)
        self.store.saves_itself = False
        self.notices += self.store.notices

    def update(self):
        """As the window does. A mark that goes is named, and can be restored."""
        before = list(self.store.rows)
        self.store.begin_update()
        outcome = self.store.file.update()
        self.store.finish_update(outcome)
        self.notices += outcome.notices
        assert self.is_connected == (outcome.trouble is None), outcome.trouble
        left = {slot(row.start) for row in self.store.rows}
        if gone := [row for row in before if slot(row.start) not in left]:
            text = " ".join(outcome.notices)
            named = sum(f"at {row.start:.6f}".rstrip("0.") in text for row in gone)
            assert named == len(gone) or (named and " more" in text), (gone, text)
            restorable = {slot(r.start) for rows in self.store.file.removed_marks() for r in rows}
            assert {slot(row.start) for row in gone} <= restorable

    def files(self):
        paths = (p for p in self.folder.rglob("*") if p.is_file() and p.suffix != ".lock")
        return {path.relative_to(self.folder): path.read_bytes() for path in sorted(paths)}


class Lab:
    def __init__(self, folder, monkeypatch, seed):
        self.chance = random.Random(seed)
        self.computers = [Computer(folder / name, monkeypatch) for name in "AB"]
        self.in_transit = []  # the receiver, the file and its content
        self.sheet = None  # the computer and the rows that the spreadsheet has open
        self.made = {}  # each mark as it was made, by its slot
        self.changes = Counter()  # how often someone has changed each on purpose
        self.deleted, self.deleted_in_sheet, self.typed_in_sheet = set(), set(), set()
        self.copies = 0

    def new_mark(self):
        chance = self.chance
        place = chance.choice([n for n in range(1, 200) if n not in self.made])
        start = round(place * SLOT + chance.uniform(30, 50), 6)
        end = round(start + chance.choice([0, chance.uniform(1, 9)]), 6)
        self.made[place] = Annotation(start, end, chance.choice(["bite", "swallow"]))
        return self.made[place]

    def mark(self, computer):
        if computer.store:
            computer.store.edit(Edit(added=(self.new_mark(),)))

    def change(self, computer):
        if computer.store and (rows := list(computer.store.rows)):
            row = self.chance.choice(rows)
            new = self.chance.choice(
                [row._replace(end=row.end + self.chance.uniform(0.2, 1)), row.shifted(0.3131)]
            )
            computer.store.edit(Edit((row,), (new,)))
            self.changes[slot(row.start)] += 1

    def delete(self, computer):
        if computer.store and (rows := list(computer.store.rows)):
            row = self.chance.choice(rows)
            computer.store.edit(Edit((row,)))
            self.deleted.add(slot(row.start))

    def update(self, computer):
        if computer.store:
            computer.update()

    def open_or_close(self, computer):
        if computer.store:
            if self.chance.random() < 0.7:  # otherwise it crashes
                computer.update()
            computer.store = None
        elif computer.is_connected:
            computer.open()

    def drop_or_return(self, computer):
        if not computer.is_connected:
            computer.away.rename(computer.folder)
        elif self.chance.random() < 0.3:
            computer.folder.rename(computer.away)

    def upload(self, computer):
        other = self.computers[computer is self.computers[0]]
        for name, content in computer.files().items():
            if computer.sent.get(name) != content:
                computer.sent[name] = content
                self.in_transit.append((other, name, content))

    def download(self, _=None):
        if self.in_transit:
            computer, name, content = item = self.chance.choice(self.in_transit)
            if computer.is_connected:
                self.in_transit.remove(item)
                path = computer.folder / name
                # No client overwrites a change that it has not uploaded.
                if path.exists() and path.read_bytes() not in (content, computer.sent.get(name)):
                    self.copies += 1
                    path.rename(path.with_stem(f"{path.stem} (conflicted copy {self.copies})"))
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
                computer.sent[name] = content

    def open_sheet(self, computer):
        if computer.path.exists():
            rows = list(csv.reader(io.StringIO(computer.path.read_text())))[1:]
            self.sheet = computer, [[float(a), float(b), kind] for a, b, kind in rows]

    def save_sheet(self, _):
        if not self.sheet or not self.sheet[0].is_connected:
            return
        (computer, rows), chance = self.sheet, self.chance
        what = chance.choice(["nothing", "sort", "round", "shift", "retype", "add", "delete"])
        if what == "sort":
            chance.shuffle(rows)
        elif what == "add":
            rows.append(list(self.new_mark()[:3]))
            self.typed_in_sheet.add(slot(rows[-1][0]))
        elif what == "shift" and len(rows) > 2:
            offset = round(chance.uniform(0.5, 2), 3)
            rows[:] = [[a + offset, b + offset, kind] for a, b, kind in rows]
            self.changes.update(slot(row[0]) for row in rows)
        elif what == "retype" and rows:
            (row := chance.choice(rows))[2] += "!"
            self.changes[slot(row[0])] += 1
        elif what == "delete" and rows:
            self.deleted_in_sheet.add(slot(rows.pop(chance.randrange(len(rows)))[0]))
        digits = 2 if what == "round" else 6
        lines = [f"{a:.{digits}f},{b:.{digits}f},{kind}\r\n" for a, b, kind in rows]
        computer.path.write_bytes("".join(["Start (s),End (s),Type\r\n", *lines]).encode())
        if chance.random() < 0.5:  # otherwise nothing may see this save before the next
            self.update(computer)

    def run(self, steps, *, with_sheet):
        weights = {
            self.mark: 6,
            self.change: 2,
            self.delete: 1,
            self.update: 8,
            self.open_or_close: 2,
            self.drop_or_return: 1,
            self.upload: 4,
            self.download: 12,
            self.open_sheet: with_sheet,
            self.save_sheet: 2 * with_sheet,
        }
        for computer in self.computers:
            computer.open()
        for action in self.chance.choices(list(weights), list(weights.values()), k=steps):
            action(self.chance.choice(self.computers))

    def settle(self):
        """Everything is delivered and opened, until nothing changes any more."""
        for computer in self.computers:
            if not computer.is_connected:
                computer.away.rename(computer.folder)
            if not computer.store:
                computer.open()
        while self.in_transit:
            self.download()
        for computer in self.computers:  # an old version may have been the last to arrive
            computer.sent.clear()
        for _ in range(12):
            for computer in self.computers:
                computer.update()
                self.upload(computer)
            if not self.in_transit:
                return
            while self.in_transit:
                self.download()
        pytest.fail("the two computers keep undoing each other")


@pytest.mark.parametrize("with_sheet", [False, True], ids=["alone", "with a spreadsheet"])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_mark_is_lost_or_doubled(tmp_path, monkeypatch, seed, with_sheet):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    lab = Lab(tmp_path, monkeypatch, seed)
    lab.run(150, with_sheet=with_sheet)
    lab.settle()

    first, second = lab.computers
    rows = list(first.store.rows)
    assert rows == list(second.store.rows), set(rows) ^ set(second.store.rows)
    for computer in lab.computers:
        text = computer.path.read_text() if rows else ""
        written = list(csv.reader(io.StringIO(text)))[1:]
        assert sorted((float(a), float(b), kind) for a, b, kind in written) == [r[:3] for r in rows]
    there = Counter(slot(row.start) for row in rows)
    told = " ".join(first.notices + second.notices)
    # What a spreadsheet saved and nothing read before it was overwritten cannot be known.
    for place in lab.made.keys() - lab.deleted - lab.deleted_in_sheet - lab.typed_in_sheet:
        assert there[place] >= 1, f"{lab.made[place]} is lost"
        if not lab.changes[place]:
            assert lab.made[place] in rows, f"{lab.made[place]} has other times"
    for place, count in there.items():
        # Two computers that each saw another save of a row typed there have nothing to link them.
        is_unlinked = place in lab.typed_in_sheet and lab.changes[place]
        if count > 1 and not is_unlinked:  # only two changes may both stay, and not in silence
            assert lab.changes[place] > 1, f"{lab.made[place]} is doubled"
            assert "kept in both forms" in told, f"{lab.made[place]} is doubled in silence"
        if place in lab.deleted:
            assert lab.changes[place], f"{lab.made[place]} has come back"
