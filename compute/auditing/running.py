"""Run an audit, as part of the collection's job."""

import numpy as np
import pandas as pd

from ..analyses.audit import AUDIT, QUICK, scan_file
from ..analyses.registry import COLOUR, EMBEDDING, content_feature, open_vectors
from ..analyses.runner import request_analyses, want_analyses
from ..collection import Collection, open_collection
from ..collection.lacking import lacking_analyses
from ..collection.similar import best_vectors
from ..progress import Progress
from ..store.catalogue import Entry, touch
from ..store.vector_files import VectorFile
from ..tasks.queue import Task, add_task, do_tasks, list_tasks, record_results
from .copies import copies_between
from .files import different_files
from .scanning import scan_collection


def request_audit(entry: Entry, other: Entry | None = None, *, quick: bool = False) -> None:
    """Ask the collection's job to audit it and, optionally, to look for its images in `other`."""
    add_task(entry.id, "audit", str(other.id) if other else "", QUICK if quick else None)
    request_analyses(entry, [] if quick else [content_feature()], insist=True)


def run_wanted_audits(entry: Entry, progress: Progress) -> None:
    """Run all requested audits, including any requested meanwhile or whose results were lost.

    The caller holds the job lock.
    """
    collection = open_collection(entry.id)
    if AUDIT in lacking_analyses(collection) and not collection.lacks_thumbnails and not list_tasks(entry.id, "audit"):
        add_task(entry.id, "audit", "")

    def run(task: Task) -> None:
        run_audit(entry, open_collection(int(task.name)) if task.name else None, progress, quick=task.details == QUICK)

    do_tasks(entry.id, "audit", run)


def run_first_stage(entry: Entry, progress: Progress) -> None:
    """If a collection's first audit has to wait for the embedding, run a quick one. The caller holds the job lock."""
    if list_tasks(entry.id, "audit"):
        collection = open_collection(entry.id)
        is_waiting = not open_vectors(collection, content_feature()).is_ready
        if is_waiting and not AUDIT.is_ready(collection) and not collection.lacks_thumbnails:
            run_audit(entry, None, progress, quick=True)


def run_audit(entry: Entry, other: Collection | None, progress: Progress, *, quick: bool = False) -> None:
    """Update the stale parts of an audit. The caller holds the job lock.

    Images are compared by their content embedding if it is ready, and otherwise by colour. A `quick` audit needs
    neither, and finds only faults and plain copies.
    """
    collection = open_collection(entry.id)
    if not is_audited(collection, quick=quick):
        basis = QUICK if quick else _basis(collection)
        _store(collection, None, basis, scan_collection(collection, basis, progress))
    want_analyses(entry, [AUDIT])
    record_results(entry.id, AUDIT.name)
    if other and not is_audited(collection, other, quick=quick):
        basis = QUICK if quick else _basis(collection, other)
        our_files, other_files = different_files(collection, basis), different_files(other, basis)
        pairs = copies_between(our_files, other_files, progress)
        copy_of = pd.Series(other.ids[other_files.rows[pairs[:, 1]]], pairs[:, 0]).reindex(
            our_files.numbers, fill_value=-1
        )
        _store(collection, other, basis, copy_of.to_numpy()[:, None])


def is_audited(collection: Collection, other: Collection | None = None, *, quick: bool = False) -> bool:
    """Return whether the stored audit, or the stored comparison with `other`, covers exactly the current images.

    With `quick`, a quick audit is enough.
    """
    return 0 < _current_file(collection, other, quick=quick).count() == len(collection.ids)


def is_up_to_date(collection: Collection, other: Collection | None, *, quick: bool = False) -> bool:
    """Return whether `run_audit` would have nothing to do."""
    return is_audited(collection, quick=quick) and (not other or is_audited(collection, other, quick=quick))


def copies_in(collection: Collection, other: Collection) -> np.ndarray:
    """Return (m, 2) pairs of an image id in `collection` and the id of its copy in `other`."""
    stored, places = _current_file(collection, other, quick=True).look_up(collection.ids, collection.stamps)
    copy_of = np.append(stored[:, 0], -1)[places].astype(np.int64)
    return np.column_stack([collection.ids, copy_of])[copy_of >= 0]


def _current_file(collection: Collection, other: Collection | None, *, quick: bool) -> VectorFile:
    if quick and not AUDIT.is_ready(collection):  # there is no audit yet, so do not spend time on opening the features
        return _file(collection, other, QUICK)
    full = _file(collection, other, _basis(*filter(None, [collection, other])))
    return _file(collection, other, QUICK) if quick and not full.count() else full


def _file(collection: Collection, other: Collection | None, basis: str) -> VectorFile:
    contents = (member.content[1].hex() for member in filter(None, [collection, other]))
    source = " ".join([basis, content_feature().version, *contents])
    return scan_file(collection.entry, basis, source, other.entry.id if other else None)


def _store(collection: Collection, other: Collection | None, basis: str, values: np.ndarray) -> None:
    (file := _file(collection, other, basis)).write(collection.ids, collection.stamps, values)
    file.create()  # this deletes the previous version's file
    touch(collection.entry)


def _basis(*collections: Collection) -> str:
    return (
        EMBEDDING if all(best_vectors(collection).feature.name == EMBEDDING for collection in collections) else COLOUR
    )
