"""The collections that the benchmarks measure. Each is built when a suite first needs it."""

import time
from pathlib import Path

import numpy as np

from compute.analyses.analysis import VectorAnalysis
from compute.analyses.features import PatchFeature
from compute.analyses.registry import list_analyses
from compute.analyses.runner import run_pass
from compute.collection import Collection, open_collection
from compute.indexing.indexing import index_collection
from compute.store.catalogue import Entry, create_entry, delete_entry, find_entry, touch
from compute.tasks.jobs import stopped_job

from .folders import DISTINCT_SMALL, camera_jpegs, small_jpegs


def large(work: Path, count: int, *features: str) -> Collection:
    """Return the collection "large" of `count` small images, building it and the named features if necessary."""
    if not find_entry("large"):
        index_anew("large", small_jpegs(work / f"small-{count}", count))
    for name in features:
        collection = open_collection("large")
        if not list_analyses(collection.entry)[name].is_ready(collection):
            fill_in(collection, name)
    return open_collection("large")


def camera(work: Path) -> Collection:
    """Return the collection "camera" of 240 large JPEGs, building it if necessary."""
    if not find_entry("camera"):
        index_anew("camera", camera_jpegs(work / "camera", 240))
    return open_collection("camera")


def forget(name: str) -> None:
    if entry := find_entry(name):
        delete_entry(entry)


def index_anew(name: str, folder: Path) -> list[float]:
    """Index a folder from scratch, and return the time at which each file was finished."""
    forget(name)
    times: list[float] = []
    index_collection(
        create_entry(name, folder), lambda _, done, __: times.append(time.perf_counter()) if done else None
    )
    return times


def thumbnail_bytes(entry: Entry) -> int:
    return sum(path.stat().st_size for path in entry.packs.iterdir())


def fill_in(collection: Collection, name: str) -> float:
    """Compute a feature for the distinct images, and return the rate in images per second.

    The repeated images get the same vectors plus noise, so that no two vectors are equal.
    """
    feature, count = list_analyses(collection.entry)[name], len(collection.table)
    assert isinstance(feature, VectorAnalysis)
    vectors, distinct, times = feature.vector_file(collection.entry), min(DISTINCT_SMALL, count), []
    vectors.path.unlink(missing_ok=True)
    run_pass(
        collection.subset(np.arange(distinct)),
        [feature],
        lambda _, done, __: times.append(time.perf_counter()) if done else None,
    )
    real, rng = np.array(vectors.look_up(collection.ids, collection.stamps)[0]), np.random.default_rng(0)
    for start in range(distinct, count, distinct):
        if isinstance(feature, PatchFeature):  # packed bytes, where 0 would mean no patch
            copies = (real + rng.integers(-16, 17, real.shape, np.int16)).clip(1, 255)
        else:
            copies = real + 0.3 * real.std(axis=0) * rng.standard_normal(real.shape, np.float32)
        rows = slice(start, start + distinct)
        vectors.append(collection.ids[rows], collection.stamps[rows], copies[: count - start])
    touch(collection.entry)
    return (len(times) - 1) / (times[-1] - times[0])


def discard(entry: Entry) -> None:
    """Stop a collection's job, and delete the collection without leaving it in the trash."""
    with stopped_job(entry):
        delete_entry(entry)
