import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml

from neurotic_like.cli.main import main
from tests.making import analog, pulses, write_mat

UNIT = {"name": "u", "channel": "x", "amplitude": [50, 200]}


def study(folder, names, **more):
    datasets = {}
    for k, name in enumerate(names):
        if not (folder / f"{k}.mat").exists():
            write_mat(folder / f"{k}.mat", [analog("x", pulses([1 + k / 10, 1.01 + k / 10]))])
        bursts = [{"spiketrain": "u", "thresholds": [50, 20]}] * (k % 2)
        datasets[name] = {
            "data_file": f"{k}.mat",
            "amplitude_discriminators": [UNIT],
            "burst_detectors": bursts,
        }
    (path := folder / "study.yml").write_text(yaml.safe_dump(datasets | more, sort_keys=False))
    return str(path)


def statuses(out):
    return pd.read_csv(out / "batch.csv")["Status"].tolist()


def test_bad_datasets_stop_no_others_and_a_rerun_skips_what_is_unchanged(tmp_path):
    names, out = ["Rat 1", "../rat/2", "RAT 1", "spikes.csv"], tmp_path / "out"
    (tmp_path / "broken.yml").write_text("a: [")
    command = [
        "batch",
        study(tmp_path, names, bad={"data_file": "gone.abf"}),
        str(tmp_path / "broken.yml"),
        "--out",
        str(out),
    ]
    assert main(command) == 1 and statuses(out) == ["done"] * 4 + ["failed"] * 2
    spikes = pd.read_csv(out / "spikes.csv")
    assert spikes["Dataset"].tolist()[::2] == names and spikes["Time (s)"].tolist()[::2] == [
        1,
        1.1,
        1.2,
        1.3,
    ]
    assert pd.read_csv(out / "detections.csv")[["Dataset", "Spikes"]].to_numpy().tolist() == [
        [names[1], 2],
        [names[3], 2],
    ]
    assert (
        len(list(out.glob("*/provenance.json"))) == 4
        and "gone.abf" in (out / "batch.csv").read_text()
    )

    write_mat(tmp_path / "0.mat", [analog("x", pulses([2, 3]))])
    (tmp_path / "1.mat.epochs.csv").write_text(
        "Start (s),End (s),Type,Channel,Source,Status\n1.1,1.11,u burst,x,u burst,rejected\n"
    )
    study(
        tmp_path,
        names,
        **{"RAT 1": {"data_file": "2.mat", "amplitude_discriminators": [UNIT | {"channel": "y"}]}},
    )
    assert main([*command[:2], *command[3:], "--jobs", "1"]) == 1
    assert statuses(out) == ["done", "done", "failed", "unchanged"]
    assert pd.read_csv(out / "spikes.csv").groupby("Results")["Time (s)"].agg(list).to_dict() == {
        "current": [2, 3, 1.1, 1.11, 1.3, 1.31],
        "stale": [1.2, 1.21],
    }
    assert len(pd.read_csv(out / "detections.csv")) == 1


def test_a_dataset_that_kills_its_process_fails_alone(tmp_path):
    (info := tmp_path / "lab-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[neurotic_like.plugins]\nfatal = fatal:PLUGIN\n")
    (tmp_path / "fatal.py").write_text(
        "import os\nfrom neurotic_like.plugins import Plugin\n"
        "PLUGIN = Plugin(detect=lambda dataset, job: dataset.entry.name == 'b' and os._exit(9))\n"
    )
    command = [
        sys.executable,
        "-B",
        "-m",
        "neurotic_like",
        "batch",
        study(tmp_path, "abc"),
        "--out",
        "out",
        "--jobs",
        "1",
    ]
    paths = os.pathsep.join(map(str, [tmp_path, Path(__file__).parents[2]]))
    done = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        text=True,
    )
    assert statuses(tmp_path / "out") == ["done", "failed", "done"]
    assert "died" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_a_cluster_that_loses_a_worker_gives_the_serial_results(tmp_path):
    distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
    path, killed = study(tmp_path, "abcdefgh"), []
    assert main(["batch", path, "--out", str(tmp_path / "serial"), "--jobs", "1"]) == 0
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        pids = client.run(os.getpid)

        def kill_one_at_work():
            deadline = time.monotonic() + 60
            while (
                not (busy := [worker for worker, keys in client.processing().items() if keys])
                and time.monotonic() < deadline
            ):
                time.sleep(0.01)
            os.kill(pids[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))
            killed.append(len(list(tmp_path.glob("dask/*/provenance.json"))))

        (killer := threading.Thread(target=kill_one_at_work)).start()
        assert (
            main(
                [
                    "batch",
                    path,
                    "--out",
                    str(tmp_path / "dask"),
                    "--scheduler",
                    cluster.scheduler_address,
                ]
            )
            == 0
        )
        killer.join()
    assert killed and killed[0] < 8
    serial, dask = (
        {p.relative_to(out): p.read_bytes() for p in out.rglob("*.csv")}
        for out in (tmp_path / "serial", tmp_path / "dask")
    )
    assert len(serial) == 8 * 3 + 4 and dask == serial


def test_results_that_became_marks_and_the_tables_before_a_typo_stay(tmp_path):
    out, table = tmp_path / "out", tmp_path / "out/a/detections.csv"
    assert main(["batch", study(tmp_path, ["a"]), "--out", str(out)]) == 0
    assert main(["batch", str(tmp_path / "typo.yml"), "--out", str(out)]) == 1
    assert len(pd.read_csv(out / "spikes.csv")) == 2
    table.write_text(marks := "Start (s),End (s),Type\n1,2,mine\n")
    path = study(tmp_path, [], a={"data_file": "0.mat", "epoch_encoder_file": str(table)})
    assert main(["batch", path, "--out", str(out)]) == 1
    assert table.read_text() == marks


def test_no_old_results_stay_when_a_second_descriptor_takes_a_name(tmp_path):
    (other := tmp_path / "other").mkdir()
    first, second, out = study(tmp_path, "ab"), study(other, "a"), tmp_path / "out"

    def run(*files):
        assert main(["batch", *files, "--out", str(out), "--jobs", "1"]) == 0
        return {path.parent.name for path in out.glob("*/spikes.csv")}

    assert run(first) == {"a", "b"}
    (out / "a/notes.txt").write_text("mine")
    assert run(first, second) == set(pd.read_csv(out / "batch.csv")["Folder"])
    assert (out / "a/notes.txt").read_text() == "mine"
    assert len(run(second)) == 3  # the first's results are not this run's to remove
