"""Find the images of the catalogue among a folder's new and changed files, by their content."""

import sqlite3
from collections.abc import Hashable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ...parallel import core_count, map_parallel
from ...settings import settings
from ..jobs.progress import Progress
from ..store.catalogue import Entry
from ..store.digests import file_digest
from ..store.paths import restored
from ..store.thumbnails import Thumbnails
from .examine import TELLING_MEASURES, Findings, crashed, examine
from .pairing import Sighting, pair_up
from .scan import FileStatus

STAGE = "Recognising files"
_READERS, _FILES_AT_ONCE = 4, 256
_COMPARED_SIDE, _LEAST_CORRELATION = 8, 0.8

Files = Mapping[str, FileStatus]


def recognise(entry: Entry, images: list[sqlite3.Row], files: Files, progress: Progress) -> dict[int, str]:
    """Return, by id, the path among `files` that has each image's content. Only files of a fitting size are read."""
    hashed = [image for image in images if image["digest"]]
    # A damaged file's size says nothing of the picture that it once held.
    sizes = {None if image["problem"] is not None else image["file_bytes"] for image in hashed}
    fitting = {path: status for path, status in files.items() if status.file_bytes in sizes or None in sizes}
    digests = dict(digests_of(entry, fitting, progress))
    found = _paired({image: image["digest"] for image in hashed}, digests, files)

    # Images from format 3 have no digest until they have been seen once, so their measures stand in for it.
    unhashed = [image for image in images if not image["digest"] and image["problem"] is None]
    sizes, taken = {image["file_bytes"] for image in unhashed}, set(found.values())
    paths = [path for path, status in files.items() if status.file_bytes in sizes and path not in taken]
    measured = {
        path: _measures(files[path].file_bytes, findings.columns)
        for path, findings in _examined(entry, paths, progress)
        if findings.pyramid
    }
    return found | _paired({image: _measures(image["file_bytes"], image) for image in unhashed}, measured, files)


def edited_while_away(entry: Entry, images: Mapping[str, sqlite3.Row], progress: Progress) -> dict[int, str]:
    """Return the paths of the missing images that are back with other bytes, but still look the same.

    A file that was retouched on an unmounted share gets its tags back. Another picture under a reused name does not.
    """
    thumbnails, found = Thumbnails(entry.packs, entry.slots), {}
    for path, findings in _examined(entry, list(images), progress):
        slot = images[path]["slot"]
        if findings.pyramid and (slot is None or _look_alike(thumbnails, slot, findings)):
            found[images[path]["id"]] = path
    return found


def digests_of(entry: Entry, files: Files, progress: Progress) -> Iterator[tuple[str, bytes | None]]:
    """Hash files on a few threads, and yield each path with its digest."""

    def read(path: str) -> tuple[str, bytes | None]:
        return path, file_digest(f"{entry.root}/{path}", files[path].file_bytes, files[path].modified_ns)

    paths, done = iter(files), 0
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


def _examined(entry: Entry, paths: list[str], progress: Progress) -> Iterator[tuple[str, Findings]]:
    if not paths:
        return
    originals = (str(entry.root / path) for path in paths)
    read = partial(examine, display=entry.display)
    workers, scheduler = min(core_count(), len(paths)), settings().scheduler
    with closing(map_parallel(read, originals, on_crash=crashed, workers=workers, scheduler=scheduler)) as results:
        for done, result in enumerate(zip(paths, results, strict=True), start=1):
            progress(STAGE, done, len(paths))
            yield result


def _measures(size: int, columns: Any) -> tuple[float, ...]:
    return size, *(round(columns[name], 4) for name in TELLING_MEASURES)


def _look_alike(thumbnails: Thumbnails, slot: int, findings: Findings) -> bool:
    """Compare the two at 8 pixels, by a correlation that ignores a change of brightness or contrast."""
    assert findings.pyramid
    before = thumbnails.read(slot, _COMPARED_SIDE).astype(float)
    square = np.frombuffer(findings.pyramid.raw[f"{_COMPARED_SIDE}.rgb"], np.uint8).reshape(_COMPARED_SIDE, -1, 3)
    after = square[: before.shape[0], : before.shape[1]].astype(float)
    if not (before.std() and after.std()):
        return bool(np.array_equal(before, after))
    return bool(np.corrcoef(before.ravel(), after.ravel())[0, 1] >= _LEAST_CORRELATION)
