"""The classifiers that a library uses, and their scores as columns."""

from pathlib import Path

import numpy as np

from ..caches import MB, memoized
from ..features.networks.network import DINOV2_SMALL
from ..features.prosemantic import descriptors
from ..features.prosemantic.classifiers import SHIPPED, SHIPPED_CONCEPTS, Classifiers, load_classifiers
from ..store.catalogue import Entry
from ..store.home import library_home
from ..store.vector_files import VectorFile, derived_version
from ..tables.catalogued import Catalogued
from ..tables.columns import Column
from ..tables.values import Numbers
from .models import active_network

CONCEPTS, PREFIX = "concepts", "concept_"


def own_classifiers_path() -> Path:
    return library_home() / "models" / "prosemantic.npz"


def classifiers_path() -> Path:
    """Return the file of the classifiers that the lab has trained, or else of the shipped ones."""
    return own_classifiers_path() if own_classifiers_path().exists() else SHIPPED


def active_classifiers(feature: str) -> Classifiers:
    """Return the classifiers behind the concepts or a prosemantic feature. Concepts must fit the library's network."""
    chosen, network = load_classifiers(classifiers_path()), active_network()
    if feature != CONCEPTS or len(chosen.arrays.get("embedding.weights", ())) == network.dimensions:
        return chosen
    return load_classifiers(SHIPPED_CONCEPTS if network is DINOV2_SMALL else SHIPPED)


def scores_version(name: str) -> str:
    """Return the version of the concepts or of a prosemantic feature: that of the classifiers and of their input."""
    source = active_network().version if name == CONCEPTS else descriptors.VERSION
    return derived_version(active_classifiers(name).version, source)


def vectors_path(entry: Entry, name: str, version: str) -> Path:
    return entry.derived / "vectors" / f"{name}-{version}"


def concept_columns(entry: Entry) -> list[Column]:
    """Return the columns of the concept scores. There are none until the embedding has been computed."""
    if not any((entry.derived / "vectors").glob(f"{CONCEPTS}-*")) or not _stored_scores(entry).count():
        return []
    return [
        Column(PREFIX + name, f"Concept: {name}", origin="concept") for name in active_classifiers(CONCEPTS).classes
    ]


def concept_scores(entry: Entry, images: Catalogued) -> dict[Column, Numbers]:
    """Return the values of the `concept_columns`."""
    file = _stored_scores(entry)
    return dict(zip(concept_columns(entry), _scores(file, file.count(), images), strict=False))


def _stored_scores(entry: Entry) -> VectorFile:
    classes = active_classifiers(CONCEPTS).classes
    return VectorFile(vectors_path(entry, CONCEPTS, scores_version(CONCEPTS)), len(classes))


@memoized(128 * MB)
def _scores(file: VectorFile, _records: int, images: Catalogued) -> list[Numbers]:
    stored, places = file.look_up(images.ids, images.stamps)
    if not len(stored):
        return []
    return [Numbers(np.where(places >= 0, own[places].astype(float).round(4), np.nan)) for own in stored.T]
