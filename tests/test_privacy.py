"""Nothing leaves the machine unasked, and nothing is written outside the library."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.dashboard import answers, free_port, kill_all, serving

pytestmark = pytest.mark.slow

# Python runs this in every process. It notes and refuses any connection or look-up that is not for this machine.
WATCHER = """
import os, sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event == "socket.getaddrinfo":
        host = arguments[0]
    else:
        return
    if (event, host) == ("socket.getaddrinfo", "0.0.0.0"):  # waitress parses its default address, and asks nobody
        return
    with open(os.environ["CONTACTED"], "a") as log:
        print(host, file=log)
    if host != "127.0.0.1":
        raise OSError("not this machine")

sys.addaudithook(watch)
"""


@pytest.fixture
def new_user(tmp_path, models, monkeypatch):
    """An empty home folder, and few variables: onnxruntime keeps quiet by itself when it sees those of a CI."""
    (tmp_path / "user").mkdir(), (tmp_path / "watcher").mkdir()
    (tmp_path / "watcher/sitecustomize.py").write_text(WATCHER)
    for name in os.environ.keys() - {
        "PATH",
        "SYSTEMROOT",
        "IMAGESCAPE_HOME",
        "IMAGESCAPE_MODELS",
        "PYTEST_CURRENT_TEST",
    }:
        monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "user"))
    return tmp_path / "user"


def test_commands_and_the_server_write_no_device_id_and_contact_nobody(
    new_user, paint, folder, home, command_line, tmp_path, power_law_noise
):
    picture = paint("a.png", power_law_noise(2, 80, 80))
    watched = {"PYTHONPATH": str(tmp_path / "watcher"), "CONTACTED": str(tmp_path / "contacted")}
    for command in (["index", folder], ["features", "images", "embedding"], ["score", picture]):
        subprocess.run([*command_line, *command], check=True, cwd=tmp_path, env=os.environ | watched)
    with serving(home, **watched) as site:
        assert answers(f"{site}/plots")
    assert list(new_user.rglob("*")) == []
    assert set((tmp_path / "contacted").read_text().split()) == {"127.0.0.1"}


def test_a_dask_worker_writes_no_device_id(new_user, paint, index, command_line, tmp_path):
    paint("a.png"), index()
    dask, port = Path(sys.executable).with_name("dask"), free_port()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    roles = (["scheduler", "--port", str(port)], ["worker", f"tcp://127.0.0.1:{port}", "--no-nanny"])
    cluster = [subprocess.Popen([dask, *role, *local], cwd=tmp_path) for role in roles]
    try:
        command = ["features", "test", "embedding", "--scheduler", f"tcp://127.0.0.1:{port}"]
        subprocess.run([*command_line, *command], check=True, cwd=tmp_path)
    finally:
        for process in cluster:
            kill_all(process.pid)
    assert list(new_user.rglob("*")) == []
