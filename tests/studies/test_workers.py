"""Several processes give the table of one, even if some die."""

import os
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

import fepost
from fepost.studies import cluster, pools
from fepost.studies.journal import Answer

pytestmark = pytest.mark.usefixtures("bar")
STUDY = """job = "peened.toml"
[vary]
layer.0.micro_notch.factor = [1.5, 0.5, 2]
load.0.ratio = { min = -1, max = 0, steps = 15 }
"""
# Without a dashboard Dask still serves HTTP, so that too is bound to the loopback.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def serial(bar):
    Path("s.toml").write_text(STUDY)
    assert len(fepost.study("s.toml", "serial", report=False).failed) == 15
    return Path("serial/results.csv").read_text()


def workers_of(process):
    children = psutil.Process(process.pid).children()
    return [child for child in children if "LokyProcess" in " ".join(child.cmdline())]


def test_a_plain_script_outlives_one_of_its_workers(serial, start, until, finished):
    Path("plain.py").write_text('import fepost\nfepost.study("s.toml", "out", workers=2, report=False)')
    process = start("plain.py")
    until(lambda: finished("out") >= 2)
    victim, _ = workers_of(process)
    victim.kill()
    assert finished("out") < 30
    assert process.wait() == 0
    assert Path("out/results.csv").read_text() == serial and finished("out") == 30


def test_the_workers_of_a_killed_study_end_and_leave_the_folder_free(serial, start, until, finished):
    process = start("-m", "fepost", "study", "s.toml", "--out", "out", "--workers", "2")
    until(lambda: finished("out") >= 2)
    workers = workers_of(process)
    process.kill()
    process.wait()
    assert fepost.study("s.toml", "out", report=False).reused >= 2
    assert Path("out/results.csv").read_text() == serial
    assert len(workers) == 2
    until(lambda: all(not w.is_running() or w.status() == psutil.STATUS_ZOMBIE for w in workers))


def test_a_task_that_kills_every_worker_fails_alone_and_threads_are_divided(monkeypatch):
    @dataclass
    class Task:
        group: str

        def __call__(self):
            if self.group == "deadly":
                os._exit(1)
            return Answer({"status": "ok", "threads": os.environ["NUMBA_NUM_THREADS"]}, {})

    monkeypatch.setenv("NUMBA_NUM_THREADS", "7")
    monkeypatch.setattr(pools, "_TRIES", 2)
    with pools.processes(2) as pool:
        answers = dict(pool({name: Task(name) for name in ("deadly", "a", "b")}))
    assert answers["deadly"].values["message"] == pools.DIED
    assert answers["a"].values["threads"] == answers["b"].values["threads"] == "3"


def test_a_cluster_that_loses_a_worker_gives_the_serial_table(serial, start, until, finished, tmp_path):
    distributed = pytest.importorskip("distributed")
    file = tmp_path / "scheduler.json"
    options = {"cwd": tmp_path, "stderr": subprocess.DEVNULL}
    scheduler = start("-m", "dask", "scheduler", "--port", 0, "--scheduler-file", file, *LOOPBACK, **options)
    worker = ["-m", "dask", "worker", "--scheduler-file", file, "--no-nanny", "--local-directory", tmp_path]
    workers = {name: start(*worker, "--name", name, "--nthreads", 2, *LOOPBACK, **options) for name in "ab"}
    with distributed.Client(scheduler_file=str(file), set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)
        address = client.scheduler.address
        names = {at: worker["name"] for at, worker in client.scheduler_info()["workers"].items()}
        process = start(
            "-m", "fepost", "study", "s.toml", "--out", "out", "--scheduler", address, "--no-report"
        )
        until(lambda: finished("out") >= 2)
        busy = [at for at, tasks in client.processing().items() if tasks]
        workers[names[busy[0]]].kill()
    assert finished("out") < 30
    assert process.wait() == 0
    assert Path("out/results.csv").read_text() == serial and finished("out") == 30
    assert (
        fepost.study("s.toml", scheduler=str(file)).rows
        == fepost.study("s.toml", "serial", report=False).rows
    )

    # A lost scheduler ends the study, and loses nothing.
    Path("s.toml").write_text(STUDY.replace("steps = 15", "steps = 100"))
    process = start(
        "-m", "fepost", "study", "s.toml", "--out", "out", "--scheduler", address, stderr=subprocess.PIPE
    )
    until(lambda: finished("out") > 30)
    scheduler.kill()
    assert b"the cluster failed" in process.communicate(timeout=120)[1]
    assert process.returncode == 2 and finished("out") > 30


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer(listening, monkeypatch):
    pytest.importorskip("distributed")
    Path("s.toml").write_text(STUDY)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        with pytest.raises(fepost.InputError, match="no scheduler answers"):
            fepost.study("s.toml", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_worker_of_another_version_is_refused():
    with pytest.raises(fepost.InputError, match="Install the same everywhere"):
        cluster._perform(None, "0.0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "cannot be 0 workers"),
        ({"workers": 2, "scheduler": "absent.json"}, "its own workers"),
        ({"scheduler": "absent.json"}, r'pip install "fepost\[dask\]"'),
    ],
)
def test_faults_in_the_options(options, message, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    Path("s.toml").write_text(STUDY)
    with pytest.raises(fepost.InputError, match=message):
        fepost.study("s.toml", **options)
