"""Real processes, and what happens when they die."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

from stylecam import StylecamError, stylize_dataset
from stylecam.offline.dataset import local
from stylecam.offline.dataset.dispatch import CrashError, outcomes
from stylecam.offline.dataset.items import Item
from stylecam.offline.dataset.tasks import Outcome, Task
from tests.offline.dataset.folders import SMALL, SMALL_FLAGS, contents, manifest

ROOT = Path(__file__).parents[3]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def running(*words):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_LOGGING__DISTRIBUTED": "error"}
    with subprocess.Popen([sys.executable, "-m", *map(str, words)], env=environment) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.02)


def test_a_run_keeps_out_another_and_once_killed_is_finished_to_the_same_bytes(
    given, photos, reference, tanguy, tmp_path
):
    journal = tmp_path / "out/.stylecam-journal.jsonl"
    with running("stylecam", "dataset", photos, "-o", tmp_path / "out", *SMALL_FLAGS, "--workers", 1) as first:
        wait_until(lambda: journal.exists() and journal.read_text().count('"kept"') >= 2, first)
        psutil.Process(first.pid).suspend()
        workers = psutil.Process(first.pid).children()
        with pytest.raises(StylecamError, match="another stylecam is writing this dataset"):
            stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL)
    stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL)
    assert 0 < len(given) <= 6
    assert contents(tmp_path / "out") == contents(reference)
    _, alive = psutil.wait_procs(workers, timeout=60)
    assert workers
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)


def test_a_picture_that_kills_its_worker_costs_that_item_alone(copies, reference, tanguy, monkeypatch):
    trap = """
from stylecam.offline.dataset.worker import Worker
run = Worker.run
Worker.run = lambda self, task: os._exit(9) if task.items[0].source == "a.jpg" else print("noise") or run(self, task)
serve(replies)
"""
    photos, dataset = copies
    for item in manifest(dataset)[1:3]:
        (dataset / item["files"]["painted"]["path"]).unlink()
    monkeypatch.setattr(local, "_PROGRAM", local._PROGRAM.replace("serve(replies)", trap))
    counts = stylize_dataset(photos, dataset, tanguy, workers=1, **SMALL)
    assert counts == {"kept": 5, "crashed": 1, "damaged": 2, "no-face": 1}
    assert [item["source"] for item in manifest(dataset) if item not in manifest(reference)] == ["a.jpg"]


def test_workers_that_cannot_start_stop_the_run_and_no_item_is_blamed(photos, tanguy, tmp_path, monkeypatch):
    monkeypatch.setattr(local, "_PROGRAM", "raise SystemExit(7)")
    with pytest.raises(StylecamError, match="workers end as they start, with status 7"):
        stylize_dataset(photos, tmp_path / "out", tanguy, **SMALL)
    assert not (tmp_path / "out/manifest.jsonl").exists()


def test_tasks_in_flight_are_bounded_and_a_crash_is_not_held_against_its_neighbours():
    class Pool:
        """Task 20 takes with it every task that is in flight."""

        def __init__(self):
            self.flying, self.doomed, self.most = {}, set(), 0

        def workers(self):
            return 3

        def submit(self, task):
            future = Future()
            future.set_result(Outcome(list(task.items)))
            self.flying[future] = task.items[0].seed
            self.most = max(self.most, len(self.flying))
            self.doomed |= set(self.flying) if 20 in self.flying.values() else set()
            return future

        def outcome(self, future):
            del self.flying[future]
            if future in self.doomed:
                raise CrashError
            return future.result()

    pool = Pool()
    tasks = (Task([Item(id="", source="", sha256="", style="", seed=n, split="")], b"") for n in range(50))
    done = sorted((item.seed, item.status) for outcome in outcomes(pool, tasks) for item in outcome.items)
    assert done == [(n, "crashed" if n == 20 else "kept") for n in range(50)]
    assert (pool.most, len(pool.doomed) > 2) == (6, True)


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(photos, reference, tanguy, tmp_path):
    distributed = pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(running("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card))
        wait_until(card.exists, scheduler)
        client = stack.enter_context(distributed.Client(scheduler_file=str(card), set_as_default=False))
        address = client.scheduler.address
        flags = [*LOOPBACK, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        workers = [stack.enter_context(running("dask", "worker", address, *flags)) for _ in range(2)]
        client.wait_for_workers(2)
        processes = client.run(os.getpid)

        def kill_a_busy_worker(done, total):
            busy = [worker for worker, keys in client.processing().items() if keys]
            if done >= 2 and busy and all(worker.poll() is None for worker in workers):
                psutil.Process(processes[busy[0]]).kill()
                while all(worker.poll() is None for worker in workers):
                    time.sleep(0.02)

        stylize_dataset(photos, tmp_path / "out", tanguy, scheduler=address, progress=kill_a_busy_worker, **SMALL)
        assert sorted(worker.poll() is None for worker in workers) == [False, True]
        (plugins,) = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
        assert not [name for name in plugins if name.startswith("stylecam")]
    assert contents(tmp_path / "out") == contents(reference)


def test_a_scheduler_that_does_not_answer_is_named(photos, tanguy, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("stylecam.offline.dataset.cluster._PATIENCE", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(StylecamError, match=f"{address}: no Dask scheduler answers there"):
            stylize_dataset(photos, tmp_path / "out", tanguy, scheduler=address)
