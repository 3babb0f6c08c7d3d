"""Compute the features that are stored. They are made from thumbnails, so the originals may be offline."""

import math
from collections.abc import Sequence
from contextlib import closing
from itertools import chain
from typing import NoReturn

import numpy as np

from ..collection import Collection, open_collection
from ..errors import InputError
from ..features.hub_models import MissingModelError
from ..parallel import core_count, map_parallel
from ..progress import Progress, in_batches
from ..settings import settings
from ..store.catalogue import Entry, touch
from ..store.database import connection
from ..store.earlier_network import uses_earlier_network
from ..tasks.jobs import list_jobs, start_job
from ..tasks.queue import record_analyses, recorded_analyses
from .kinds import ComputedFeature, DerivedFeature, Feature, NetworkFeature, PixelFeature
from .meanings import MeaningFeature
from .measuring import Packs, ThumbnailMeasurer
from .registry import computed_features

_DERIVED_AT_ONCE = 4096
_BATCH, _FEWEST_BATCHES = 8, 200  # a message to a worker costs about a millisecond
_GPU_BATCH, _GPU_WORKERS = 32, 4  # each worker holds a copy of the model on the GPU


def request_features(entry: Entry, features: Sequence[Feature], *, insist: bool = False) -> None:
    """Have the collection's job compute features. A job that was cancelled or failed restarts only on `insist`."""
    is_new = record_analyses(entry, (feature.name for feature in features if isinstance(feature, ComputedFeature)))
    job = list_jobs().get(entry.id)
    if insist or is_new or job is None or job.state == "done":
        start_job(entry)


def compute_wanted_features(entry: Entry, progress: Progress) -> None:
    """Compute all the features that have been requested, also meanwhile. The caller holds the job lock."""
    done: list[Feature] = []
    missing = None

    def lacking() -> list[ComputedFeature]:
        recorded = recorded_analyses(entry)
        return [
            feature for name, feature in computed_features(entry).items() if name in recorded and feature not in done
        ]

    while wanted := lacking():
        try:
            compute_features(entry, wanted, progress)
        except MissingModelError as error:
            missing = missing or error
        done += wanted
    if missing:
        raise missing


def compute_features(entry: Entry, features: Sequence[Feature], progress: Progress) -> None:
    """Compute the missing vectors, cheapest features first, saving every second. The caller holds the job lock.

    A model that cannot be had holds up nothing else: its MissingModelError is raised at the end.
    """
    collection, known, missing = open_collection(entry.id), _known_stamps(entry), None
    for together in _passes(entry, features):
        names = [feature.name for feature in together]
        record_analyses(entry, names)
        try:
            _complete(collection, together, known, progress)
            record_analyses(entry, names, has_results=True)
        except MissingModelError as error:
            missing = missing or error
        finally:
            touch(entry)
    open_collection(entry.id)  # the first concepts change the file of columns, which no page should wait for
    if missing:
        raise missing


def _complete(collection: Collection, together: list[ComputedFeature], known: np.ndarray, progress: Progress) -> None:
    waiting = {}
    for feature in together:
        vectors = feature.vector_file(collection.entry)
        vectors.create()
        if isinstance(feature, MeaningFeature):
            feature.compute(collection, progress)
            return
        in_use = vectors.look_up(*known)[1]  # missing images keep their vectors
        vectors.keep_only(in_use[in_use >= 0])
        waiting[feature] = (feature.look_up(collection)[1] < 0) & (collection.slots >= 0)
    if rows := np.flatnonzero(np.any(list(waiting.values()), axis=0)).tolist():
        extract_rows(collection, [feature for feature in together if waiting[feature].any()], rows, progress)


def extract_rows(
    collection: Collection, features: Sequence[ComputedFeature], rows: list[int], progress: Progress
) -> None:
    """Compute and store the features of one pass, for these rows of the collection."""
    progress(features[0].stage, 0, len(rows))
    if measured := [feature for feature in features if isinstance(feature, PixelFeature)]:
        _measure(collection, measured, rows, progress)
    for feature in features:
        if isinstance(feature, DerivedFeature):
            _derive(collection, feature, np.array(rows), progress)


def _passes(entry: Entry, features: Sequence[Feature]) -> list[list[ComputedFeature]]:
    """Group features into passes over the images. A source brings what derives from it, and a network all outputs."""
    wanted = [feature for feature in features if isinstance(feature, ComputedFeature)]
    wanted += [feature.source for feature in wanted if isinstance(feature, DerivedFeature)]
    others = computed_features(entry).values()
    if any(isinstance(feature, NetworkFeature) for feature in wanted) and not uses_earlier_network():
        wanted += [feature for feature in others if isinstance(feature, NetworkFeature)]
    wanted += [feature for feature in others if isinstance(feature, DerivedFeature) and feature.source in wanted]
    passes: dict[object, list[ComputedFeature]] = {}
    for feature in sorted(dict.fromkeys(wanted), key=lambda feature: feature.order):
        passes.setdefault(feature.shared_pass or feature, []).append(feature)
    return list(passes.values())


def _known_stamps(entry: Entry) -> np.ndarray:
    """Return the ids and the stamps of the collection's images, present or not, as a (2, n) array."""
    rows = connection().execute("SELECT id, stamp FROM images WHERE collection = ? AND stamp IS NOT NULL", [entry.id])
    return np.fromiter(map(tuple, rows), np.dtype((np.int64, 2))).T


def _measure(collection: Collection, features: list[PixelFeature], rows: list[int], progress: Progress) -> None:
    entry, first = collection.entry, features[0]
    measures = tuple((feature.name, feature.measure(entry, progress)) for feature in features)
    measurer = ThumbnailMeasurer(Packs(entry.packs, entry.slots), first.side, measures)
    size, workers = min(len(rows) // _FEWEST_BATCHES + 1, _BATCH), core_count()
    if measurer.is_on_gpu:
        size, workers = _GPU_BATCH, min(workers, _GPU_WORKERS)
    results = map_parallel(
        measurer,
        (collection.slots[rows[start : start + size]] for start in range(0, len(rows), size)),
        on_crash=_crashed,
        workers=min(workers, math.ceil(len(rows) / size)),
        scheduler=settings().scheduler,
    )
    with closing(results):
        for batch in in_batches(zip(rows, chain.from_iterable(results), strict=True), first.stage, len(rows), progress):
            finished = [row for row, _ in batch]
            for number, feature in enumerate(features):
                values = np.array([vectors[number] for _, vectors in batch])
                feature.vector_file(entry).append(collection.ids[finished], collection.stamps[finished], values)


def _derive(collection: Collection, feature: DerivedFeature, rows: np.ndarray, progress: Progress) -> None:
    stored, places = feature.source.look_up(collection)
    rows = rows[places[rows] >= 0]
    for start in range(0, len(rows), _DERIVED_AT_ONCE):
        part = rows[start : start + _DERIVED_AT_ONCE]
        values = feature.derive(stored[places[part]])
        feature.vector_file(collection.entry).append(collection.ids[part], collection.stamps[part], values)
        progress(feature.stage, start + len(part), len(rows))


def _crashed(_slots: np.ndarray) -> NoReturn:
    raise InputError("Computing a feature crashed or ran out of memory. What is finished is kept.")
