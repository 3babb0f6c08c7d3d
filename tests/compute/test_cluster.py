"""A real scheduler and real workers, started away from the checkout as they would be on other machines."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
import pytest
from PIL import Image

import compute
from compute import cluster
from compute.collection import open_collection
from compute.errors import InputError
from compute.parallel import map_parallel
from compute.store.catalogue import find_entry, image_count

pytestmark = pytest.mark.slow

COUNT = 700


@pytest.fixture
def dask(tmp_path):
    """The address of a scheduler, and a function that starts a worker."""
    processes, file = [], tmp_path / "scheduler.json"

    def start(*arguments):
        command = [
            Path(sys.executable).with_name("dask"),
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        environment = os.environ | {"OMP_NUM_THREADS": "1", "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
        processes.append(psutil.Popen([*command, "--scheduler-file", file], cwd=tmp_path, env=environment))
        return processes[-1]

    start("scheduler", "--port", "0")
    wait_for(lambda: file.exists() and file.read_text().endswith("}"))
    yield json.loads(file.read_text())["address"], lambda *flags: start("worker", "--nthreads", "1", *flags)
    for process in (process for process in processes if process.poll() is None):
        for member in [*process.children(recursive=True), process]:
            member.kill()


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_results_equal_local_ones_though_a_worker_is_killed(dask, paint, folder, run, command_line, tmp_path):
    address, start_worker = dask
    workers = [start_worker("--no-nanny") for _ in range(2)]
    for number in range(COUNT):
        paint(
            f"{number:03}.png",
            np.random.default_rng(number).integers(0, 256, (6, 8, 3), np.uint8).repeat(50, 0).repeat(50, 1),
        )
    (folder / "broken.png").write_bytes(b"\x89PNG\r\n\x1a\n")
    indexing = subprocess.Popen([*command_line, "index", folder, "--name", "far", "--scheduler", address])
    wait_for(lambda: (entry := find_entry("far")) and image_count(entry))
    workers[0].kill()
    assert image_count(find_entry("far")) < COUNT, "it was killed in mid-run"
    assert indexing.wait() == 0 and run("index", folder, "--name", "near").returncode == 0
    far, near = open_collection("far"), open_collection("near")
    assert len(far.table) == COUNT and far.table.frame().equals(near.table.frame())
    assert (far.entry.packs / "64.detail").read_bytes() == (near.entry.packs / "64.detail").read_bytes()

    worked = workers[1].cpu_times().user
    for name, flags in (("far", ["--scheduler", address]), ("near", [])):
        assert run("features", name, "prosemantic", "--out", f"{name}.npz", *flags).returncode == 0
    assert workers[1].cpu_times().user > worked + 0.5
    assert np.array_equal(*(np.load(tmp_path / f"{name}.npz")["values"] for name in ("far", "near")))


def test_workers_score_review_embed_and_audit_with_the_librarys_models(dask, siglip, paint, folder, run, tmp_path):
    address, start_worker = dask
    with patch.dict(os.environ, IMAGESCAPE_MODELS=str(tmp_path / "nothing"), HF_HUB_OFFLINE="1"):
        worker = start_worker()
    for number in range(12):
        pixels = np.random.default_rng(number % 11).integers(0, 256, (6, 8, 3), np.uint8).repeat(20, 0).repeat(20, 1)
        Image.fromarray(pixels).save(folder / f"{number:02}.{'png' if number else 'tif'}")

    def worked():
        return sum(child.cpu_times().user for child in worker.children(recursive=True))

    assert run("index", folder, "--name", "far", "--scheduler", address).returncode == 0
    phrase = ("plot", "montage", "far", "--sort", "phrase:colourful", "--layout", "far.csv")
    for command in (("index", folder, "--review", "--name", "far"), ("audit", "far", "--out", "far.csv"), phrase):
        before = worked()
        assert run(*command, "--scheduler", address).returncode == 0 and worked() > before + 0.3
    table, alone = open_collection("far").table, compute.review(folder / "00.tif")
    assert table["naturalness_slope"][0] == pytest.approx(alone["standard"]["slope"], abs=1e-3)
    assert table["predicted_complexity"][0] == pytest.approx(alone["complexity"]["value"], abs=0.1)
    assert table["duplicate_group"].dropna().index.tolist() == [0, 11]


def test_a_deadly_item_is_singled_out_and_a_fault_comes_back(dask):
    address, start_worker = dask
    start_worker()
    # A worker that dies while it is starting is not replaced.
    sums = ["1", "__import__('time').sleep(0.5) or __import__('os')._exit(1)", "3"]
    assert list(map_parallel(eval, sums, on_crash=lambda _: "crashed", scheduler=address)) == [1, "crashed", 3]
    with pytest.raises(ZeroDivisionError):
        list(map_parallel(eval, ["1 / 0"], on_crash=str, scheduler=address))


def test_no_scheduler_and_no_worker_are_explained(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 2)
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address, cause in ((f"127.0.0.1:{closed.getsockname()[1]}", "cannot be reached"), (dask[0], "no workers")):
            with pytest.raises(InputError, match=cause):
                list(map_parallel(abs, [1], on_crash=abs, scheduler=address))
