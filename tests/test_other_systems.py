"""What Windows and macOS do differently, recreated on Linux. The systems themselves are not run."""

import errno
import os
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import install
from benchmarks.dashboard import answers, serving
from cli.serve import listen
from compute.analyses.registry import get_feature, open_vectors
from compute.analyses.runner import run_analyses
from compute.collection import open_collection
from compute.collection.own_features import add_model, remove_feature
from compute.collection.removal import remove_collection
from compute.store import catalogue
from compute.store.database import transaction
from compute.store.trash import list_trash, purge, purge_expired
from compute.tasks.jobs import list_jobs, queue_job
from tests.forking import Forked

ROOT = Path(__file__).parent.parent
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="recreates other systems on Linux")


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says():
    code = """
import mimetypes, re, app
mimetypes.add_type("text/plain", ".js"), mimetypes.add_type("text/plain", ".css")
client = app.create_app().server.test_client()
links = re.findall(r'(?:src|href)="(/[^"]+\\.(?:js|css)\\b[^"]*)"', client.get("/").text)
print(len(links) > 10, sorted({client.get(link).mimetype for link in links}))
"""
    answer = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert answer.strip() == "True ['text/css', 'text/javascript']"


def test_a_busy_port_is_noticed_where_reusing_an_address_would_share_it(monkeypatch):
    monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)  # which is what it means on Windows
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        socket.create_server(("127.0.0.1", port)).close()
        with pytest.raises(OSError, match="in use"):
            listen("127.0.0.1", port)
    listen("127.0.0.1", port)[0].close()


@pytest.fixture
def mapped_files_are_locked(monkeypatch):
    """As on Windows, a file that is mapped into memory can be neither deleted nor replaced."""

    def guard(name, position):
        original = getattr(os, name)

        def guarded(*paths, **options):
            folder = os.readlink(f"/proc/self/fd/{options['dir_fd']}") if options.get("dir_fd") else ""
            if f" {os.path.join(folder, paths[position])}\n" in Path("/proc/self/maps").read_text():
                raise PermissionError(errno.EACCES, "The file is in use")
            return original(*paths, **options)

        monkeypatch.setattr(os, name, guarded)

    guard("unlink", 0), guard("replace", 1)


@pytest.mark.usefixtures("mapped_files_are_locked")
def test_mapped_files_stand_in_nobody_s_way_and_go_later(paint, collection, mean_colour, home, run):
    def mapped_vectors(name):
        feature = get_feature(entry, name)
        run_analyses(entry, [feature], lambda *_: None)
        return open_vectors(open_collection("test"), feature)

    paint("a.png", (9, 0, 0))
    entry = collection().entry
    add_model(entry, "own", mean_colour(), "unit")
    held = [mapped_vectors("own")]
    for green in (50, 100, 200):  # until the vectors and the thumbnails are mostly stale, and would be rewritten
        paint("a.png", (0, green, 0))
        held += [collection(), mapped_vectors("own")]
    assert held[-1].take(np.array([0])).argmax() == 1
    add_model(entry, "own", mean_colour(), "unit")
    held.append(mapped_vectors("own"))
    remove_feature(entry, held[-1].feature)
    for removal in list_trash():
        purge(removal)
    remove_collection(entry), purge(*list_trash()), purge_expired()
    assert catalogue.list_entries() == [] and any(entry.derived.rglob("own-*"))
    later = "from compute.store.trash import purge_expired; purge_expired()"
    subprocess.run([sys.executable, "-c", later], cwd=ROOT, check=True)
    assert list(home.glob("derived/*")) == []


@pytest.fixture
def pip(monkeypatch):
    """Records the installer's commands, of which those with a word of `failing` fail."""

    def call(command):
        call.commands.append(command)
        return any(word in part for word in call.failing for part in command)

    call.commands, call.failing = [], []
    monkeypatch.setattr(install.subprocess, "call", call)
    return call


@pytest.mark.parametrize("version", [(3, 10), (3, 15)])
def test_a_python_that_cannot_work_is_refused_before_anything_is_installed(version, pip, monkeypatch):
    monkeypatch.setattr(install.sys, "version_info", version)
    assert "3.11 to 3.14" in install.main([]) and pip.commands == []


def test_where_a_pin_has_no_wheel_the_ranges_are_used_and_nothing_is_compiled(pip):
    ranges = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pip.failing = ["requirements.txt"]
    assert install.main([]) is None and pip.commands[-1][-len(ranges) :] == tuple(ranges)
    pip.failing = ["pip"]
    assert "no wheel" in install.main([])
    assert all("--only-binary" in command for command in pip.commands if "pip" in command)


@pytest.mark.slow
def test_a_long_indexing_run_is_watched_within_256_open_files(home, paint, folder):
    for number in range(1500):
        paint(f"{number % 300}/{number}.png", (number % 256, number // 256, 0), (8, 8))
    with transaction():
        queue_job(entry := catalogue.create_entry("test", folder))
    window = "view=montage&collection=test&left=0&right=40&bottom=-40&top=0&width=99&height=99"
    with serving(home, (), Forked) as site:
        revisions = 0
        while list_jobs()[entry.id].active or revisions < 40:
            catalogue.touch(entry)
            revisions += 1
            assert answers(f"{site}/canvas/frame?{window}")
    assert (list_jobs()[entry.id].state, catalogue.image_count(entry)) == ("done", 1500)
