"""Indexing: against a bare decode, and at full scale."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from compute.library.catalogue import create_entry, delete_entry, find_entry, get_entry
from compute.library.indexing import index_collection
from compute.parallel import map_parallel

from . import folders
from .baselines import draft_decode
from .dashboard import COMMAND
from .results import Result, peak_memory, seconds


def run(work: Path, count: int) -> Iterator[Result]:
    camera = folders.camera_jpegs(work / "camera", 240)
    files = sorted(map(str, camera.rglob("*.jpg")))
    bare = seconds(lambda: list(map_parallel(draft_decode, files, on_crash=len)))
    ours = seconds(lambda: index_anew("camera", camera))
    yield Result("Index 240 JPEGs of 12 megapixels", ours / bare, "x bare decode", 2, f"{ours:.1f} s, {bare:.1f} s")

    if paintings := folders.paintings():
        times = index_anew("paintings", paintings)
        rate = (len(times) - 1) / (times[-1] - times[0])
        yield Result("Index the paintings, once started", rate, "a second", 50, at_least=True)

    large, start = folders.small_jpegs(work / f"small-{count}", count), time.perf_counter()
    _forget("large")
    command = [*COMMAND, "index", str(large), "--name", "large"]
    peak = peak_memory(command)
    disk = sum(path.stat().st_size for path in get_entry("large").packs.iterdir())
    detail = f"{time.perf_counter() - start:.0f} s; {disk / 2**30:.1f} GB of thumbnails"
    yield Result(f"Index {count:,} JPEGs of 320 x 240: memory", peak / 2**20, "MB", 1024, detail)
    again = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    yield Result(f"Refresh {count:,} unchanged files", again, "s", 10)


def _forget(name: str) -> None:
    if entry := find_entry(name):
        delete_entry(entry)


def index_anew(name: str, folder: Path) -> list[float]:
    """Returns the time at which each file was finished."""
    _forget(name)
    times: list[float] = []
    index_collection(
        create_entry(name, folder), lambda _, done, __: times.append(time.perf_counter()) if done else None
    )
    return times
