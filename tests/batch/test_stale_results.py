"""Earlier results outlive whatever goes wrong, and nobody takes them for current."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest

from neurotic_like.base.folders import key_of
from neurotic_like.batch.task import Task, run_task
from neurotic_like.cli.main import main
from tests.batch.test_batch import statuses, study
from tests.making import analog, pulses, write_mat

# A dataset does as a file of its name says. One that waits first leaves its process's number.
PLUGIN = """
import os, pathlib, sys, time
from neurotic_like.plugins import Plugin
print("a plug-in that talks")
def detect(dataset, job):
    base = dataset.entry.folder / dataset.entry.name
    if base.with_suffix(".dies").exists():
        os._exit(9)
    if base.with_suffix(".exits").exists():
        sys.exit(3)
    if base.with_suffix(".waits").exists():
        base.with_suffix(".tmp").write_text(str(os.getpid()))
        base.with_suffix(".tmp").replace(base.with_suffix(".pid"))
        time.sleep(120)
PLUGIN = Plugin(detect=detect)
"""
leaky = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture
def out(tmp_path, home):
    """The results of the datasets a to d. The study's processes then have the plug-in."""
    file, folder = Path(study(tmp_path, "abcd")), tmp_path / "out"
    for name in "abcd":
        assert run_task(Task(file, name, folder / name)).status == "done"
    (home / "config/plugins").mkdir(parents=True)
    (home / "config/plugins/trouble.py").write_text(PLUGIN)
    return folder


def command(out, *more):
    return ["batch", str(out.parent / "study.yml"), "--out", str(out), *more]


def started(out, *more):
    arguments = [sys.executable, "-m", "neurotic_like", *command(out, *more)]
    return subprocess.Popen(arguments, cwd=Path(__file__).parents[2], stdout=subprocess.DEVNULL)


def waiting_process(out, name):
    deadline, file = time.monotonic() + 100, out.parent / f"{name}.pid"
    while not file.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return psutil.Process(int(file.read_text()))


def assert_ends(process):
    deadline = time.monotonic() + 30
    with pytest.raises(psutil.NoSuchProcess):
        while time.monotonic() < deadline:
            if process.status() == psutil.STATUS_ZOMBIE:
                raise psutil.NoSuchProcess(process.pid)
            time.sleep(0.05)


def stale(out):
    """The datasets that the report, the combined table and the folders call stale, in turn."""
    tables = [pd.read_csv(out / name) for name in ("batch.csv", "spikes.csv")]
    assert len(tables[1]) == 8 and len(list(out.glob("*/spikes.csv"))) == 4
    names = [set(t["Dataset"][t["Results"] == "stale"]) if "Results" in t else () for t in tables]
    names.append({note.parent.name for note in out.glob("*/STALE.txt")})
    return ["".join(sorted(some)) for some in names]


@contextmanager
def cluster_of_four_threads(folder):
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=4,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        local_directory=folder,
    ) as cluster:
        yield cluster


def test_results_are_stale_from_a_failure_until_the_next_success(out, tmp_path):
    for name in ("a.exits", "c.dies"):
        (tmp_path / name).touch()
    assert main(command(out, "--force", "--jobs", "1")) == 1
    assert statuses(out) == ["failed", "done", "failed", "done"] and stale(out) == ["ac"] * 3

    descriptor = (tmp_path / "study.yml").read_text()
    (tmp_path / "study.yml").write_text("a: [")
    assert main(command(out)) == 1 and stale(out) == ["abcd"] * 3

    (tmp_path / "study.yml").write_text(descriptor)
    assert main(command(out, "--jobs", "1")) == 0
    assert statuses(out) == ["unchanged"] * 4 and stale(out) == [""] * 3
    assert list(pd.read_csv(out / "spikes.csv")) == ["Dataset", "Descriptor", "Unit", "Time (s)"]


def test_a_run_that_is_killed_leaves_stale_results_and_no_process(out, tmp_path):
    (tmp_path / "b.waits").touch()
    with started(out, "--force", "--jobs", "1") as run:
        worker = waiting_process(out, "b")
        run.kill()
    assert_ends(worker)
    assert statuses(out) == ["unfinished"] * 4 and stale(out) == ["abcd", "abcd", "bcd"]


def test_a_full_disk_replaces_no_file(out, tmp_path, monkeypatch):
    before = {path: path.read_bytes() for path in (out / "a").glob("[!.]*")}
    write_mat(tmp_path / "0.mat", [analog("x", pulses([5]))])
    write = Path.write_bytes

    def write_until_full(path, content):
        if b"Start (s)" in content:
            raise OSError(28, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_until_full)
    assert "No space" in run_task(Task(tmp_path / "study.yml", "a", out / "a")).message
    assert {path: path.read_bytes() for path in (out / "a").glob("[!.]*")} == before


def test_a_folder_of_the_first_release_is_kept_when_its_dataset_moves_and_fails(tmp_path):
    (old := tmp_path / "out/a").mkdir(parents=True)
    (old / "spikes.csv").write_bytes(b"Unit,Time (s)\r\nu,7\r\n")
    (other := tmp_path / "other").mkdir()
    first, second = study(tmp_path, [], a={"data_file": "gone.abf"}), study(other, "a")
    stamp = {"of": key_of(Path(first), "a"), "fingerprint": "0", "files": {"spikes.csv": 20}}
    (old / ".batch.json").write_text(json.dumps(stamp | {"warnings": ""}))
    assert main(["batch", first, second, "--out", str(old.parent), "--jobs", "1"]) == 1
    table = pd.read_csv(old.parent / "spikes.csv")[["Results", "Time (s)"]]
    assert table.to_numpy().tolist() == [["stale", 7], ["current", 1], ["current", 1.01]]
    assert pd.read_csv(old.parent / "batch.csv")["Folder"][0] == "a"
    assert (old / "STALE.txt").exists()


@leaky
def test_on_four_threads_one_dies_alone_and_a_lost_scheduler_costs_no_results(out, tmp_path):
    (tmp_path / "b.dies").touch()
    with cluster_of_four_threads(tmp_path) as cluster:
        flags = ("--scheduler", cluster.scheduler_address)
        assert main(command(out, "--force", *flags)) == 1
        assert statuses(out) == ["done", "failed", "done", "done"] and stale(out) == ["b"] * 3

        (tmp_path / "c.waits").touch()
        os.utime(tmp_path / "2.mat", (1, 1))
        run = started(out, *flags)
        worker = waiting_process(out, "c")
    with run:
        assert run.wait(100) == 1
    assert_ends(worker)
    assert "scheduler was lost" in pd.read_csv(out / "batch.csv")["Message"][2]
    assert all("c" in names for names in stale(out))
