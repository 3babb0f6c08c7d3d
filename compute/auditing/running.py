"""Run an audit, as part of the collection's job."""

import numpy as np
import pandas as pd

from ..analyses.audit import AUDIT, NEIGHBOURS_KEPT, scan_file
from ..analyses.registry import COLOUR, EMBEDDING, content_feature
from ..analyses.runner import request_analyses, run_pass, want_analyses
from ..audits import faults
from ..audits.misfits import outlier_scores
from ..audits.ranking import rank_copies
from ..collection import Collection, open_collection
from ..collection.lacking import lacking_analyses
from ..collection.similar import best_vectors
from ..progress import Progress
from ..store.catalogue import Entry, touch
from ..store.vector_files import VectorFile
from ..tasks.queue import add_task, do_tasks, record_results
from .copies import copies_between, different_files, group_copies, stored_field


def request_audit(entry: Entry, other: Entry | None = None) -> None:
    """Ask the collection's job to audit it by content and, optionally, to look for its images in `other`."""
    add_task(entry.id, "audit", str(other.id) if other else "")
    request_analyses(entry, [content_feature()], insist=True)


def run_wanted_audits(entry: Entry, progress: Progress) -> None:
    """Run all requested audits, including any requested meanwhile or whose results were lost.

    The caller holds the job lock.
    """
    collection = open_collection(entry.id)
    if AUDIT in lacking_analyses(collection) and not collection.lacks_thumbnails:
        add_task(entry.id, "audit", "")
    do_tasks(
        entry.id,
        "audit",
        lambda task: run_audit(entry, open_collection(int(task.name)) if task.name else None, progress),
    )


def run_audit(entry: Entry, other: Collection | None, progress: Progress) -> None:
    """Update the stale parts of an audit. The caller holds the job lock.

    Images are compared by their content embedding if it is ready, and otherwise by colour.
    """
    collection = open_collection(entry.id)
    if not is_audited(collection):
        _store(collection, None, _scan(collection, progress))
    want_analyses(entry, [AUDIT])
    record_results(entry.id, AUDIT.name)
    if other and not is_audited(collection, other):
        basis = _basis(collection, other)
        our_files, other_files = different_files(collection, basis), different_files(other, basis)
        pairs = copies_between(our_files, other_files, progress)
        copy_of = pd.Series(other.ids[other_files.rows[pairs[:, 1]]], pairs[:, 0]).reindex(
            our_files.numbers, fill_value=-1
        )
        _store(collection, other, copy_of.to_numpy()[:, None])


def is_audited(collection: Collection, other: Collection | None = None) -> bool:
    """Return whether the stored audit, or the stored comparison with `other`, covers exactly the current images."""
    return 0 < _file(collection, other).count() == len(collection.ids)


def is_up_to_date(collection: Collection, other: Collection | None) -> bool:
    """Return whether `run_audit` would have nothing to do."""
    return is_audited(collection) and (not other or is_audited(collection, other))


def copies_in(collection: Collection, other: Collection) -> np.ndarray:
    """Return (m, 2) pairs of an image id in `collection` and the id of its copy in `other`."""
    stored, places = _file(collection, other).look_up(collection.ids, collection.stamps)
    copy_of = np.append(stored[:, 0], -1)[places].astype(np.int64)
    return np.column_stack([collection.ids, copy_of])[copy_of >= 0]


def _file(collection: Collection, other: Collection | None) -> VectorFile:
    basis = _basis(*(both := [collection, *filter(None, [other])]))
    source = " ".join([basis, content_feature().version, *(member.content[1].hex() for member in both)])
    return scan_file(collection.entry, basis, source, other.entry.id if other else None)


def _store(collection: Collection, other: Collection | None, values: np.ndarray) -> None:
    (file := _file(collection, other)).write(collection.ids, collection.stamps, values)
    file.create()  # this deletes the previous version's file
    touch(collection.entry)


def _basis(*collections: Collection) -> str:
    return (
        EMBEDDING if all(best_vectors(collection).feature.name == EMBEDDING for collection in collections) else COLOUR
    )


def _scan(collection: Collection, progress: Progress) -> np.ndarray:
    """Return each image's audit numbers in the format `load_scan` reads. Images that cannot be compared get NaN."""
    files = different_files(collection, _basis(collection))
    run_pass(collection, [AUDIT], progress)
    stored, places = AUDIT.look_up(collection)
    measures = np.where(places[files.rows, None] >= 0, stored[places[files.rows]], np.nan).astype(float)
    firsts, neighbours = group_copies(files, progress)
    leaders, picture = np.unique(firsts, return_inverse=True)
    rows = np.flatnonzero(files.numbers >= 0)
    file, table = files.numbers[rows], collection.table.take(rows)
    width, height = table["width"].to_numpy(), table["height"].to_numpy()
    copies = pd.DataFrame(measures[file], columns=faults.MEASURES).assign(
        group=picture[file],
        pixels=width * height,
        has_colour=table["saturation"].to_numpy() > 0.01,
        file_bytes=table["file_bytes"].to_numpy(),
        modified=stored_field(collection, "modified_ns")[rows].astype(float),
    )
    neighbour_ids = np.append(collection.ids[files.rows], -1)[neighbours[:, :NEIGHBOURS_KEPT]]
    outliers = outlier_scores(files.vectors, leaders, neighbours)
    judged = faults.judge(measures[file], width, height).to_numpy(np.float32)
    results = np.column_stack(
        [picture[file], rank_copies(copies), outliers[picture[file]], neighbour_ids[picture[file]], judged]
    )
    values = np.full((len(collection.ids), results.shape[1]), np.nan)
    values[rows] = results
    return values
