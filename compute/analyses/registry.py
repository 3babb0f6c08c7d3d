"""Which features a collection has, and their vectors."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ..caches import MB, memoized
from ..collection import Collection
from ..errors import InputError
from ..features import sentences
from ..features.colour import colour_histograms, colour_layouts
from ..features.functions import load_functions
from ..features.networks.resnet import LIKELIEST
from ..features.patches import PACKINGS, Packing, colour_patches
from ..features.prosemantic.classifiers import PARTS
from ..settings import settings
from ..store.catalogue import Entry
from ..store.vector_files import derived_version
from .concepts import CONCEPTS, active_classifiers, scores_version
from .kinds import (
    CellFeature,
    ComputedFeature,
    DerivedFeature,
    EmbeddingFeature,
    Feature,
    FunctionFeature,
    ImportedVectors,
    InstantFeature,
    LanguageImageFeature,
    ObjectFeature,
    OwnFeature,
    OwnModel,
    PatchFeature,
    ProsemanticFeature,
    own_folder,
)
from .meanings import MeaningFeature
from .models import OBJECTS_VERSION, SENTENCES_VERSION, active_network, language_image_version

EMBEDDING, CELLS, COLOUR, COLOUR_PATCHES = "embedding", "cells", "colour", "colour-patches"

_COLOURS = (
    InstantFeature(COLOUR, "Colours", 125, measure=colour_histograms, side=16),
    InstantFeature("colour-layout", "Colour layout", 48, measure=colour_layouts, side=4),
)
_PLAIN_DESCRIPTORS = (
    PatchFeature("sift", "SIFT", PACKINGS["sift"].size, "1"),
    PatchFeature("dense-sift", "Dense SIFT", PACKINGS["dense-sift"].size, "1"),
    InstantFeature(COLOUR_PATCHES, "Colours", PACKINGS[COLOUR_PATCHES].size, measure=colour_patches, side=8),
)
BUILT_IN_NAMES = {EMBEDDING, CELLS, "objects", *(feature.name for feature in (*_COLOURS, *_PLAIN_DESCRIPTORS))}

# These serve the search. A user's feature cannot have a dot in its name.
OBJECTS = ObjectFeature("search.objects", "Objects", 2 * LIKELIEST, OBJECTS_VERSION)
MEANINGS = MeaningFeature("search.meanings", "Meanings", sentences.DIMENSIONS, SENTENCES_VERSION)


def content_feature() -> EmbeddingFeature:
    network = active_network()
    return EmbeddingFeature(EMBEDDING, "Content", network.dimensions, network.version, network=network)


def descriptors() -> dict[str, Feature]:
    """Return the local descriptors from which visual words are made, by name."""
    network = active_network()
    version = derived_version("1", network.version)
    cells = CellFeature(CELLS, "Network cells", network.packing.size, version, network=network)
    return {feature.name: feature for feature in (cells, *_PLAIN_DESCRIPTORS)}


def packing_of(descriptor: str) -> Packing:
    return active_network().packing if descriptor == CELLS else PACKINGS[descriptor]


def language_image_feature() -> LanguageImageFeature | None:
    """Return the feature of the lab's language-image model, if a setting names one."""
    if not settings().language_image_model:
        return None
    return LanguageImageFeature("search.language", "Language and image", 0, language_image_version())


@dataclass(frozen=True, eq=False)
class Vectors:
    """A feature's vectors for a collection. `places` gives each image's row of `stored`, or -1 if it has none."""

    feature: Feature
    stored: np.ndarray
    places: np.ndarray

    @property
    def missing(self) -> int:
        return int(np.count_nonzero(self.places < 0))

    @property
    def is_ready(self) -> bool:
        """Whether no job has anything to add."""
        return not isinstance(self.feature, ComputedFeature) or not self.missing

    def take(self, rows: np.ndarray) -> np.ndarray:
        """Return (rows, dimensions) float32 for images that have a vector. Directional ones get a length of 1."""
        values = self.stored[self.places[rows]]
        if self.feature.is_directional:
            values /= np.maximum(np.sqrt(np.einsum("ij,ij->i", values, values)), 1e-12)[:, None]
        return values


def list_features(entry: Entry) -> dict[str, Feature]:
    """Return the features that a user can choose, by name."""
    functions = (
        FunctionFeature(name, loaded.label, loaded.dimensions, loaded.version)
        for name, loaded in load_functions().items()
        if not isinstance(loaded, str) and name not in BUILT_IN_NAMES
    )
    own = map(_read_description, sorted(own_folder(entry).glob("*.json")))
    return {
        feature.name: feature for feature in (content_feature(), *_COLOURS, *functions, *_classifier_scores(), *own)
    }


def computed_features(entry: Entry) -> dict[str, ComputedFeature]:
    """Return all that a job can be asked for, by name. That includes the descriptors and what the search needs."""
    for_search = filter(None, (OBJECTS, MEANINGS, language_image_feature()))
    everything = list_features(entry) | descriptors() | {feature.name: feature for feature in for_search}
    return {name: feature for name, feature in everything.items() if isinstance(feature, ComputedFeature)}


def get_feature(entry: Entry, name: str) -> Feature:
    features = list_features(entry)
    if name not in features:
        if isinstance(fault := load_functions().get(name), str):
            raise InputError(fault)
        raise InputError(f"There is no feature “{name}”. Choose from {', '.join(features)}.")
    return features[name]


@memoized(256 * MB)
def open_vectors(collection: Collection, feature: Feature) -> Vectors:
    """Return the vectors that there are at the collection's revision. A job that adds some raises that when it ends."""
    return Vectors(feature, *feature.look_up(collection))


def description_of(feature: OwnFeature) -> str:
    """Return the JSON by which the library knows a user's feature."""
    return json.dumps(asdict(feature) | {"source": feature.stored_kind})


def _read_description(path: Path) -> OwnFeature:
    fields = json.loads(path.read_bytes())
    return {kind.stored_kind: kind for kind in (OwnModel, ImportedVectors)}[fields.pop("source")](**fields)


def _classifier_scores() -> list[Feature]:
    classes, concepts = (len(active_classifiers(name).classes) for name in ("prosemantic", CONCEPTS))
    labels = {"prosemantic": "Prosemantic", "prosemantic-56": "Prosemantic with SIFT"}
    return [
        *(ProsemanticFeature(n, label, len(PARTS[n]) * classes, scores_version(n)) for n, label in labels.items()),
        DerivedFeature(
            CONCEPTS, "Concepts", concepts, scores_version(CONCEPTS), source=content_feature(), derive=_concept_scores
        ),
    ]


def _concept_scores(embeddings: np.ndarray) -> np.ndarray:
    return active_classifiers(CONCEPTS).scores(EMBEDDING, embeddings)
