"""Run an audit, as part of the collection's job."""

from functools import partial

import numpy as np
import pandas as pd

from ..analyses.audit import AUDIT_VERSION, NEIGHBOURS_KEPT, audit_folder, has_scan, load_arrays, store_arrays
from ..analyses.registry import COLOUR, EMBEDDING, content_feature
from ..audits import faults
from ..audits.misfits import outlier_scores
from ..audits.ranking import rank_copies
from ..collection import Collection, open_collection
from ..collection.similar import best_vectors
from ..progress import Progress, in_batches
from ..store.catalogue import Entry
from ..store.vector_files import VectorFile
from ..tasks.jobs import start_job
from ..tasks.queue import AUDIT, record_analyses, recorded_analyses
from .copies import BATCH, Files, copies_between, different_files, group_copies, in_workers, stored_field
from .workers import measure_faults


def request_audit(entry: Entry, other: Entry | None = None) -> None:
    """Have the collection's job audit it by its content, and look for its images in another collection."""
    record_analyses(entry, [EMBEDDING])
    audit_folder(entry).mkdir(parents=True, exist_ok=True)
    (audit_folder(entry) / f"wanted-{(other or entry).id}").touch()
    start_job(entry)


def run_wanted_audits(entry: Entry, progress: Progress) -> None:
    """Run the audits that have been requested, also meanwhile, or were lost. The caller holds the job lock."""
    if is_audit_lost(collection := open_collection(entry.id)) and not collection.lacks_thumbnails:
        run_audit(entry, None, progress)
    while wanted := next(audit_folder(entry).glob("wanted-*"), None):
        try:
            other = int(wanted.name.removeprefix("wanted-"))
            run_audit(entry, None if other == entry.id else open_collection(other), progress)
        finally:
            wanted.unlink(missing_ok=True)


def run_audit(entry: Entry, other: Collection | None, progress: Progress) -> None:
    """Compute what is out of date, by content if that is ready and else by colours. The caller holds the job lock."""
    collection = open_collection(entry.id)
    if not is_audited(collection):
        store_arrays(entry, "scan", _scan(collection, progress) | {"source": _source(collection)})
    record_analyses(entry, [AUDIT], has_results=True)
    if other and not is_audited(collection, other):
        basis = _basis(collection, other)
        own, theirs = different_files(collection, basis), different_files(other, basis)
        pairs = copies_between(own, theirs, progress)
        copy_of = pd.Series(other.ids[theirs.rows[pairs[:, 1]]], pairs[:, 0]).reindex(own.numbers, fill_value=-1)
        found = np.column_stack([collection.ids, copy_of])[copy_of.to_numpy() >= 0]
        store_arrays(entry, _name(other), {"pairs": found, "source": _source(collection, other)})


def is_audit_lost(collection: Collection) -> bool:
    """Say whether a collection has been audited and the results are gone, as they are after a restore."""
    return len(collection.ids) > 0 and AUDIT in recorded_analyses(collection.entry) and not has_scan(collection.entry)


def is_audited(collection: Collection, other: Collection | None = None) -> bool:
    """Say whether the stored audit, or comparison with another collection, is of these very images."""
    stored = load_arrays(collection.entry, _name(other), "source")
    return bool(stored) and stored["source"] == _source(collection, *filter(None, [other]))


def is_up_to_date(collection: Collection, other: Collection | None) -> bool:
    """Say whether `run_audit` would have nothing to do."""
    return is_audited(collection) and (not other or is_audited(collection, other))


def copies_in(collection: Collection, other: Collection) -> np.ndarray:
    """Return the ids of the images that another collection holds too, each with that of a copy there, as (m, 2)."""
    stored = load_arrays(collection.entry, _name(other)) if is_audited(collection, other) else {}
    return stored.get("pairs", np.zeros((0, 2), np.int64))


def _name(other: Collection | None) -> str:
    return f"against-{other.entry.id}" if other else "scan"


def _basis(*collections: Collection) -> str:
    return EMBEDDING if all(best_vectors(each).feature.name == EMBEDDING for each in collections) else COLOUR


def _source(*collections: Collection) -> np.ndarray:
    contents = (collection.content[1].hex() for collection in collections)
    return np.array(" ".join([_basis(*collections), content_feature().version, *contents]))


def _scan(collection: Collection, progress: Progress) -> dict[str, np.ndarray]:
    basis = _basis(collection)
    files = different_files(collection, basis)
    measures = _measures(collection, files, progress)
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
    return {
        "ids": collection.ids[rows],
        "stamps": collection.stamps[rows],
        "pictures": picture[file],
        "ranks": rank_copies(copies),
        "outlier": outlier_scores(files.vectors, leaders, neighbours)[picture[file]],
        "neighbours": neighbour_ids[picture[file]],
        "faults": faults.judge(measures[file], width, height).to_numpy(np.float32),
        "basis": np.array(basis),
    }


def _measures(collection: Collection, files: Files, progress: Progress) -> np.ndarray:
    """Return each file's measures of faults. They are stored, so a later audit measures only what is new."""
    stored = VectorFile(audit_folder(collection.entry) / "measures" / f"faults-{AUDIT_VERSION}", len(faults.MEASURES))
    stored.create()
    ids, stamps = collection.ids[files.rows], collection.stamps[files.rows]
    waiting = np.flatnonzero(stored.look_up(ids, stamps)[1] < 0)
    batches = (files.slots[waiting[start : start + BATCH]] for start in range(0, len(waiting), BATCH))
    results = (
        row for batch in in_workers(partial(measure_faults, files.packs), batches, len(waiting)) for row in batch
    )
    for finished in in_batches(zip(waiting, results, strict=True), "Looking for faults", len(waiting), progress):
        done = [file for file, _ in finished]
        stored.append(ids[done], stamps[done], np.array([values for _, values in finished]))
    values, places = stored.look_up(ids, stamps)
    return np.array(values[places], float)
