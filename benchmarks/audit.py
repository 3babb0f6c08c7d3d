"""Benchmark the audit: how it scales, and how well it finds planted copies and faults compared with cleanvision."""

import contextlib
import io
import math
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from compute.analyses.audit import audit_folder
from compute.analyses.registry import EMBEDDING, content_feature, open_vectors
from compute.collection import open_collection
from compute.store.catalogue import find_entry, get_entry

from . import prepared
from .dashboard import COMMAND
from .folders import DISTINCT_SMALL, distinct_jpegs, paintings
from .look_alikes import write_look_alikes
from .planted import EDITS, FAULTS, plant, recall_and_precision
from .results import Result, ratio, time_and_memory

_IDENTICAL, _FAMILIES = 1000, 10
_CLEANVISION_FAULTS = {
    "blurred": "blurry",
    "dark": "dark",
    "blown_out": "light",
    "blank": "low_information",
    "tiny": "odd_size",
    "odd_shape": "odd_aspect_ratio",
}


def at_size(work: Path, count: int) -> Iterator[Result]:
    (seconds, memory), (tenth, _) = (
        _audit(_pile(work, size), work, "--label", "folder") for size in (count, count // 10)
    )
    yield Result("An audit", seconds, "s", 180, "The whole command with `--label`; 1,000 files are identical")
    yield Result("The audit's memory", memory, "MB", 3072)
    yield ratio("An audit, against one of a tenth as many images", seconds, tenth, 13)


def fixed(work: Path, _count: int) -> Iterator[Result]:
    if not (folder := paintings()):
        return
    sources = sorted(folder.rglob("*.jpg")) + sorted((folder.parent / "scenes").rglob("*.jpg"))[1::4]
    for name, edits, per_edit in (("planted copies", EDITS, 50), ("planted faults", FAULTS, 25)):
        shutil.rmtree(work / name, ignore_errors=True)
        prepared.forget(name)
        planted = plant(sources, work / name, edits, per_edit, keep_originals=edits is EDITS, seed=1)
        indexing = time_and_memory([*COMMAND, "index", str(work / name), "--name", name])[0]
        seconds = indexing + _audit(name, work)[0]
        ours, (theirs, their_seconds) = pd.read_csv(work / "audit.csv", index_col="file"), _cleanvision(work / name)
        if edits is FAULTS:
            yield from _scores("faults", _fault_scores(ours), _fault_scores(theirs))
            continue
        groups = (dict(table["duplicate_group"].dropna()) for table in (ours, theirs))
        our_scores, their_scores = (recall_and_precision(grouping, planted) for grouping in groups)
        yield from _scores("copies", our_scores, their_scores, (0.92, 0.97))
        detail = f"{len(ours):,} files, with indexing and the embedding; {_audit(name, work)[0]:.0f} s without"
        yield ratio("Auditing the planted copies, against cleanvision", seconds, their_seconds, None, detail)
        quick = indexing + _audit(name, work, "--quick")[0]
        found = dict(pd.read_csv(work / "audit.csv", index_col="file")["duplicate_group"].dropna())
        detail = f"With indexing; it finds {recall_and_precision(found, planted)[0]:.2f} of the copies"
        yield ratio("A quick audit of the planted copies, against cleanvision", quick, their_seconds, 2, detail)
    yield _false_pairs(work)


def _false_pairs(work: Path) -> Result:
    """Audit families of different pictures that look alike, and count the pairs that are called copies."""
    name = "look-alikes"
    shutil.rmtree(work / name, ignore_errors=True)
    prepared.forget(name)
    write_look_alikes(work / name, _FAMILIES, seed=11)
    time_and_memory([*COMMAND, "index", str(work / name), "--name", name])
    _audit(name, work)
    table = pd.read_csv(work / "audit.csv")
    pairs = sum(math.comb(size, 2) for size in table["duplicate_group"].value_counts())
    detail = f"{len(table):,} images, of which {table['similar_group'].count():,} are listed as similar"
    return Result("False pairs of copies in 1,000 look-alikes", 1000 * pairs / len(table), "", 1, detail)


def _scores(
    name: str, ours: tuple[float, float], theirs: tuple[float, float], targets: tuple[float | None, ...] = (None, None)
) -> Iterator[Result]:
    for score, our_score, their_score, target in zip(("Recall", "Precision"), ours, theirs, targets, strict=True):
        yield Result(
            f"{score} of planted {name}", our_score, "", target, f"cleanvision: {their_score:.2f}", at_least=True
        )


def _fault_scores(table: pd.DataFrame) -> tuple[float, float]:
    """Return the fraction of planted faults that are correctly named, and that of flagged files that were planted."""
    folders, flags = table.index.str.partition("/").get_level_values(0), table[list(FAULTS)]
    named = np.concatenate([flags.loc[folders == fault, fault] for fault in FAULTS])
    return float(named.mean()), float(np.mean(folders[flags.any(axis=1)] != "originals"))


def _cleanvision(folder: Path) -> tuple[pd.DataFrame, float]:
    """Run cleanvision with its defaults. Return its findings, in the audit's columns, and the seconds it took."""
    from cleanvision import Imagelab

    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        (lab := Imagelab(data_path=str(folder))).find_issues()
    seconds = time.perf_counter() - start
    table = pd.DataFrame({ours: lab.issues[f"is_{theirs}_issue"] for ours, theirs in _CLEANVISION_FAULTS.items()})
    sets = lab.info["exact_duplicates"]["sets"] + lab.info["near_duplicates"]["sets"]
    table["duplicate_group"] = pd.Series({file: number for number, files in enumerate(sets) for file in files})
    return table.rename(index=lambda file: Path(file).relative_to(folder).as_posix()), seconds


def _audit(name: str, work: Path, *options: str) -> tuple[float, float]:
    shutil.rmtree(audit_folder(get_entry(name)), ignore_errors=True)
    return time_and_memory([*COMMAND, "audit", name, "--out", str(work / "audit.csv"), *options])


def _pile(work: Path, count: int) -> str:
    """Index distinct pictures, plus edited copies (one in 50) and up to 1,000 identical files. Return the name.

    Most embeddings are another picture's plus noise, so every image has near neighbours that turn out not to be copies.
    """
    name, folder = f"pile {count}", work / f"pile-{count}"
    if not find_entry(name):
        paths, rng = sorted(distinct_jpegs(folder, count).rglob("*.jpg")), np.random.default_rng(0)
        for number in (number for number in range(0, count, 25) if number // DISTINCT_SMALL % 2):
            with Image.open(paths[number - DISTINCT_SMALL]) as image:
                list(EDITS.values())[number // 25 % len(EDITS)](image, rng).save(paths[number], quality=88)
        for path in paths[-min(_IDENTICAL, count // 10) : -1]:
            shutil.copyfile(paths[-1], path)
        prepared.index_anew(name, folder)
    if not open_vectors(open_collection(name), content_feature()).is_ready:
        prepared.fill_in(open_collection(name), EMBEDDING)
    return name
