"""A library on a network file system, or on a disk that is full."""

import sqlite3
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

from compute.store.database import connection
from compute.store.home import network_file_system
from compute.tasks import jobs as scheduling
from server import accounts, create_server


def mount(monkeypatch, *mounts):
    found = [SimpleNamespace(mountpoint=str(place), fstype=kind, opts="rw") for place, kind in [("/", "ext4"), *mounts]]
    monkeypatch.setattr(psutil, "disk_partitions", lambda **_: found)


@pytest.mark.parametrize(
    ("mounts", "kind"),
    [
        ([("home", "autofs"), ("home", "nfs4")], "nfs4"),
        ([("home", "cifs")], "cifs"),
        ([("home", "fuse.sshfs")], "fuse.sshfs"),
        ([("home", "nfs"), ("home/ann", "xfs")], None),
        ([("ho", "nfs")], None),
    ],
)
def test_the_deepest_mount_decides_also_through_a_link(monkeypatch, tmp_path, mounts, kind):
    (tmp_path / "home/ann").mkdir(parents=True), (tmp_path / "link").symlink_to(tmp_path / "home/ann")
    mount(monkeypatch, *((tmp_path / place, kind) for place, kind in mounts))
    assert network_file_system(tmp_path / "link/library") == kind


@pytest.mark.parametrize(("setting", "mode"), [("", "delete"), ("wal", "wal")])
def test_a_library_on_nfs_leaves_wal_unless_told_otherwise(monkeypatch, home, paint, collection, setting, mode):
    with closing(sqlite3.connect(home / "library.sqlite")) as database:
        database.execute("PRAGMA journal_mode = WAL")
    mount(monkeypatch, (home, "nfs4")), monkeypatch.setenv("IMAGESCAPE_JOURNAL", setting), paint("a.png")
    assert len(collection().table) == 1 and connection().execute("PRAGMA journal_mode").fetchone()[0] == mode


@pytest.fixture
def fill_disk():
    """Make every write of this thread's connection fail as SQLite does on a full disk."""

    def fill():
        database = connection()
        database.execute("CREATE TABLE ballast (content BLOB)")
        for table in ("jobs", "credentials", "failed_sign_ins"):
            body = "INSERT INTO ballast VALUES (zeroblob(1000000))"
            database.execute(f"CREATE TRIGGER fill_{table} BEFORE INSERT ON {table} BEGIN {body}; END")
        database.execute("PRAGMA max_page_count = 1")

    return fill


def test_on_a_full_disk_sign_in_says_why_it_fails(monkeypatch, fill_disk):
    accounts.set_password("ann", "a long password"), monkeypatch.setenv("IMAGESCAPE_SIGN_IN", "password")
    client = create_server().test_client()
    fill_disk()
    answer = client.post("/sign-in", data={"name": "ann", "password": "a long password"})
    assert answer.status_code == 507 and "disk is full" in answer.text


def test_on_a_full_disk_a_dead_job_shows_as_failed(monkeypatch, paint, collection, fill_disk):
    paint("a.png")
    entry = collection().entry
    scheduling.queue_job(entry)
    connection().execute("UPDATE jobs SET state = 'running', updated = 0")
    monkeypatch.setattr(scheduling, "_stranded", {}), fill_disk()
    assert create_server().test_client().get("/library/state").json["jobs"] == []
    job = scheduling.list_jobs()[entry.id]
    assert job.state == "failed" and "Free some space" in job.message
