"""The manual's own commands for backup and restore."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from compute.annotations.kept_columns import set_tag
from compute.collection import open_collection
from compute.screenshots.sets import add_screenshot, get_screenshot

pytestmark = pytest.mark.slow


def test_a_backup_restores_elsewhere(unavailable, home, paint, collection, power_law_noise, tmp_path, monkeypatch, run):
    if not shutil.which("sqlite3"):
        unavailable("sqlite3 is not installed")
    shot = add_screenshot(paint("a.png", power_law_noise(2, 80, 80)).read_bytes(), "a")
    opened = collection()
    set_tag(opened.entry, "kept", opened.ids)
    manual = (Path(__file__).parent.parent / "docs/hosting.md").read_text(encoding="utf-8")
    (restored := tmp_path / "restored").mkdir()
    for script, library in zip(re.findall(r"```sh\n(.*?)```", manual, re.DOTALL)[-2:], (home, restored), strict=True):
        script = script.replace("/var/lib/imagescape", str(library)).replace("/backup/", f"{tmp_path}/")
        subprocess.run(["sh", "-ec", script], check=True)
    monkeypatch.setenv("IMAGESCAPE_HOME", str(restored))
    assert open_collection("test").lacks_thumbnails and run("plot", "montage", "test", "--size", 99).returncode == 0
    assert open_collection("test").table["tagged"].tolist() == ["kept"]
    assert not open_collection("test").lacks_thumbnails and get_screenshot(shot).pixels().shape == (80, 80, 3)
