"""Compute the features that need a model. They are made from thumbnails, so the originals may be offline."""

from contextlib import closing
from typing import NoReturn

import numpy as np

from ..errors import InputError
from ..features import efficientnet
from ..features.network import Network
from ..parallel import core_count, map_parallel
from .catalogue import Entry, touch
from .collection import Collection, open_collection
from .features import Feature, list_features
from .home import atomic_write, library_folder
from .jobs import list_jobs, start_job
from .progress import Progress, in_batches
from .thumbnails import JPEG_SIDES


def request_feature(entry: Entry, feature: Feature, *, insist: bool = False) -> None:
    """Have the collection's job compute a feature. A job that was cancelled or failed restarts only on `insist`."""
    vectors, job = feature.computed(entry), list_jobs().get(entry.id)
    if insist or not vectors.path.exists() or job is None or job.state == "done":
        vectors.create()
        start_job(entry)


def compute_wanted_features(entry: Entry, progress: Progress) -> None:
    """Also those that are asked for meanwhile. The caller holds the collection's job lock."""
    done: set[Feature] = set()
    while wanted := [f for f in list_features(entry).values() if f not in done and f.computed(entry).path.exists()]:
        compute_feature(entry, wanted[0], progress)
        done.add(wanted[0])


def compute_feature(entry: Entry, feature: Feature, progress: Progress) -> None:
    """Add the vectors of new and changed images, saving every second. The caller holds the job lock."""
    collection, vectors = open_collection(entry.id), feature.computed(entry)
    vectors.create()
    places = vectors.look_up(collection.ids, collection.stamps)[1]
    vectors.keep_only(places[places >= 0])
    waiting = np.flatnonzero((places < 0) & (collection.slots >= 0)).tolist()
    try:
        if waiting:
            embed_rows(collection, feature, waiting, progress)
    finally:
        touch(entry)


def embed_rows(collection: Collection, feature: Feature, rows: list[int], progress: Progress) -> None:
    stage = "Reading what the images show" if feature.is_built_in else f"Computing {feature.name}"
    progress(stage, 0, len(rows))
    pictures = (collection.thumbnails.read(int(collection.slots[row]), JPEG_SIDES[-1]) for row in rows)
    network, vectors = _network(collection.entry, feature), feature.computed(collection.entry)
    with closing(
        map_parallel(network.embed, pictures, on_crash=_crashed, workers=min(core_count(), len(rows)))
    ) as results:
        for batch in in_batches(zip(rows, results, strict=True), stage, len(rows), progress):
            finished = [row for row, _ in batch]
            vectors.append(collection.ids[finished], collection.stamps[finished], np.array([v for _, v in batch]))


def _network(entry: Entry, feature: Feature) -> Network:
    if not feature.is_built_in:
        return Network(feature.attachment(entry), feature.scaling)
    path = library_folder("cache", "models") / f"{feature.version}.onnx"
    if not path.exists():
        graph = efficientnet.build_graph()
        with atomic_write(path) as file:
            file.write(graph)
    return Network(path, feature.scaling)


def _crashed(_pixels: np.ndarray) -> NoReturn:
    raise InputError("The model crashed or ran out of memory. What is finished is kept.")
