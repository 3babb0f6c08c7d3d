"""Recognise catalogued images among a folder's new and changed files, by comparing their content."""

import sqlite3
from collections.abc import Hashable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..parallel import in_workers
from ..progress import Progress
from ..sources.registry import source_of
from ..store.catalogue import Entry
from ..store.database import connection
from ..store.listing import FileStatus
from ..store.paths import restored
from ..store.thumbnails import Thumbnails
from .examine import TELLING_MEASURES, Examination, crashed, examine
from .pairing import Sighting, pair_up

STAGE = "Recognising files"
_READERS, _FILES_AT_ONCE, _SAMPLED = 4, 256, 500
_COMPARED_SIDE, _LEAST_CORRELATION = 8, 0.8

Files = Mapping[str, FileStatus]


def recognise(entry: Entry, images: list[sqlite3.Row], files: Files, progress: Progress) -> dict[int, str]:
    """Map image ids to the paths in `files` that have the same content. Only files of a matching size are read."""
    hashed = [image for image in images if image["digest"]]
    # The size of a damaged file may differ from that of the intact picture, so any size could match.
    sizes = {None if image["problem"] is not None else image["file_bytes"] for image in hashed}
    fitting = {path: status for path, status in files.items() if status.file_bytes in sizes or None in sizes}
    digests = dict(digests_of(entry, fitting, progress))
    paths_by_id = _paired({image: image["digest"] for image in hashed}, digests, files)

    # Images from library format 3 have no digest until their next refresh, so compare their measures instead.
    unhashed = [image for image in images if not image["digest"] and image["problem"] is None]
    sizes, taken = {image["file_bytes"] for image in unhashed}, set(paths_by_id.values())
    paths = [path for path, status in files.items() if status.file_bytes in sizes and path not in taken]
    measured = {
        path: _measures(files[path].file_bytes, findings.columns)
        for path, findings in _examined(entry, paths, progress)
        if findings.pyramid
    }
    return paths_by_id | _paired({image: _measures(image["file_bytes"], image) for image in unhashed}, measured, files)


def edited_while_away(entry: Entry, images: Mapping[str, sqlite3.Row], progress: Progress) -> dict[int, str]:
    """Map ids to paths for missing images whose files are back with different bytes but look the same.

    A file that was retouched while its drive was unmounted gets its tags back. A different picture with a reused name
    does not. If the image's thumbnails have been lost, the file must give exactly the same measures.
    """
    thumbnails, paths_by_id = Thumbnails(entry.packs, entry.slots), {}
    for path, findings in _examined(entry, list(images), progress):
        image = images[path]
        if findings.pyramid and _look_alike(thumbnails, image, findings):
            paths_by_id[image["id"]] = path
    return paths_by_id


def holds_images_of(entry: Entry, folder: Path) -> bool:
    """Return whether a folder contains any of a collection's files, under any name. True for an empty collection."""
    query = "SELECT path, file_bytes, digest FROM images WHERE collection = ? AND width IS NOT NULL"
    sample = connection().execute(f"{query} ORDER BY random() LIMIT ?", [entry.id, _SAMPLED]).fetchall()
    digests = {(size, digest) for _, size, digest in sample}
    sizes = {size for size, _ in digests}

    source = source_of(replace(entry, root=folder))

    def is_known(name: str) -> bool:
        if not (status := source.stamp(name)) or (size := status.file_bytes) not in sizes:
            return False
        # Images from format 3 may have no digest yet.
        return (size, None) in digests or (size, source.item(name).digest(size, status.modified_ns)) in digests

    if not sample or any(is_known(restored(path)) for path, *_ in sample):
        return True
    return any(map(is_known, source.list_items(lambda *_: None).files))


def digests_of(entry: Entry, files: Files, progress: Progress) -> Iterator[tuple[str, bytes | None]]:
    """Hash files on a few threads, and yield each path with its digest."""

    def read(path: str) -> tuple[str, bytes | None]:
        return path, source.item(path).digest(files[path].file_bytes, files[path].modified_ns)

    source, paths, done = source_of(entry), iter(files), 0
    with ThreadPoolExecutor(_READERS) as threads:
        while batch := list(islice(paths, _FILES_AT_ONCE)):
            for result in threads.map(read, batch):
                progress(STAGE, done := done + 1, len(files))
                yield result


def _paired(images: Mapping[sqlite3.Row, Hashable], contents: Mapping[str, Hashable], files: Files) -> dict[int, str]:
    ids = {_last_seen(image, content): image["id"] for image, content in images.items()}
    present = (Sighting(path, files[path], content) for path, content in contents.items())
    return {ids[image]: file.path for image, file in pair_up(ids, present).items()}


def _last_seen(image: sqlite3.Row, content: Hashable) -> Sighting:
    status = FileStatus(*(image[name] or 0 for name in FileStatus._fields))
    original = (restored(image["original_path"]), image["original_modified_ns"]) if image["original_path"] else None
    return Sighting(restored(image["path"]), status, content, image["missing_since"] is not None, original)


def _examined(entry: Entry, paths: list[str], progress: Progress) -> Iterator[tuple[str, Examination]]:
    items = map(source_of(entry).item, paths)
    with in_workers(partial(examine, display=entry.display), items, len(paths), crashed) as results:
        for done, result in enumerate(zip(paths, results, strict=True), start=1):
            progress(STAGE, done, len(paths))
            yield result


def _measures(size: int, columns: Any) -> tuple[float, ...]:
    return size, *(round(columns[name], 4) for name in TELLING_MEASURES)


def _look_alike(thumbnails: Thumbnails, image: sqlite3.Row, findings: Examination) -> bool:
    """Return whether an image and a file correlate at 8 pixels, which ignores changes of brightness or contrast."""
    assert findings.pyramid
    if image["slot"] is None:
        # A missing value, such as a grey image's hue, becomes NaN.
        names = (*TELLING_MEASURES, "hue")
        then, now = np.array([(image[name], findings.columns[name]) for name in names], float).T
        return bool(np.allclose(then, now, rtol=0, atol=1e-4, equal_nan=True))
    before = thumbnails.read(image["slot"], _COMPARED_SIDE).astype(float)
    square = np.frombuffer(findings.pyramid.raw[f"{_COMPARED_SIDE}.rgb"], np.uint8).reshape(_COMPARED_SIDE, -1, 3)
    after = square[: before.shape[0], : before.shape[1]].astype(float)
    if not (before.std() and after.std()):
        return bool(np.array_equal(before, after))
    return bool(np.corrcoef(before.ravel(), after.ravel())[0, 1] >= _LEAST_CORRELATION)
