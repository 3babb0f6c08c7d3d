"""The kinds of feature. Each class says where its vectors come from, and where they are kept."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from ..caches import MB, memoized
from ..collection import Collection
from ..features import functions, patches
from ..features.networks.network import Network, NetworkPass
from ..features.networks.resnet import likeliest_objects
from ..features.onnx_model import OnnxModel, Scaling
from ..features.prosemantic.classifiers import prosemantic
from ..progress import Progress
from ..store.catalogue import Entry
from ..store.paths import stored
from ..store.pyramids import JPEG_SIDES, RAW_SIDES
from ..store.vector_files import VectorFile
from .concepts import classifiers_path, vectors_path
from .measuring import Measure
from .models import bulk_embedding_model, language_image_dimensions, language_image_model, object_model


@dataclass(frozen=True)
class Feature:
    """A vector for each image, by which images are near or far. `version` tells apart all that had this name."""

    origin: ClassVar[str]
    """Where it comes from, as a page says it."""

    is_built_in: ClassVar[bool] = True
    is_directional: ClassVar[bool] = False
    """Whether only the direction of its vectors counts, so that they are scaled to a length of 1."""

    name: str
    label: str
    dimensions: int
    version: str = ""

    def look_up(self, collection: Collection) -> tuple[np.ndarray, np.ndarray]:
        """Return the stored vectors, and for each image its row among them, or -1 if it has none."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class InstantFeature(Feature):
    """Measured at once, and never stored. `measure` takes all the raw thumbnails of `side` pixels together."""

    origin: ClassVar[str] = "From thumbnails"

    measure: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
    side: int

    def look_up(self, collection: Collection) -> tuple[np.ndarray, np.ndarray]:
        return _measure_raw_thumbnails(collection, self)


class ComputedFeature(Feature):
    """Computed by a job and stored. Within a job, features of a lower `order` go first."""

    order: ClassVar[int] = 2
    needs_download: ClassVar[bool] = False
    """Whether it rests on a model from the hub, which may be out of reach."""

    shared_pass: ClassVar[str] = ""
    """Features that name the same pass are computed together, from one reading of each thumbnail."""

    @property
    def stage(self) -> str:
        """What the job says while it computes this."""
        return "Computing features"

    def vector_file(self, entry: Entry) -> VectorFile:
        """Return the file of what its job has given so far."""
        return VectorFile(vectors_path(entry, self.name, self.version), self.dimensions)

    def look_up(self, collection: Collection) -> tuple[np.ndarray, np.ndarray]:
        return self.vector_file(collection.entry).look_up(collection.ids, collection.stamps)


class PixelFeature(ComputedFeature):
    """Computed from each image's thumbnail of `side` pixels."""

    side: ClassVar[int] = JPEG_SIDES[-1]

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        """Return the function that the workers run. Any model is fetched now, which `progress` shows."""
        raise NotImplementedError


class FunctionFeature(PixelFeature):
    """One of `features.functions`, or a plug-in."""

    origin = "From a function"
    order, side, shared_pass = 0, functions.SIDE, "functions"

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return partial(functions.measure, self.name)


class ProsemanticFeature(PixelFeature):
    """The scores of scene classifiers on low-level descriptors."""

    origin = "From classifiers"
    order, side = 1, functions.SIDE

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return partial(prosemantic, classifiers_path(), self.name)


@dataclass(frozen=True, kw_only=True)
class NetworkFeature(PixelFeature):
    """An output of the library's network. One run of it gives them all."""

    order, needs_download, shared_pass = 3, True, "network"

    network: Network

    @property
    def stage(self) -> str:
        return "Reading what the images show"

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return NetworkPass(self.network, bulk_embedding_model(progress))


class EmbeddingFeature(NetworkFeature):
    """The network's vector for the whole picture."""

    origin, is_directional = "From a model", True


class ObjectFeature(PixelFeature):
    """The numbers of the likeliest of ImageNet's objects, and then the beliefs in them. It is kept for searching."""

    order, needs_download = 6, True

    @property
    def stage(self) -> str:
        return "Looking for objects"

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return partial(likeliest_objects, object_model(progress))


class LanguageImageFeature(PixelFeature):
    """The picture's vector by the lab's language-image model. Its length is known once that has been checked."""

    order, needs_download, is_directional = 6, True, True

    @property
    def stage(self) -> str:
        return "Reading the images with the language-image model"

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(vectors_path(entry, self.name, self.version), language_image_dimensions())

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return language_image_model(progress).embed_picture


@dataclass(frozen=True, kw_only=True)
class DerivedFeature(ComputedFeature):
    """Computed from the vectors of `source`, and whenever those are. `derive` takes many at once."""

    origin: ClassVar[str] = "From Content"
    order: ClassVar[int] = 4
    needs_download: ClassVar[bool] = True

    source: ComputedFeature
    derive: Callable[[np.ndarray], np.ndarray]


class PatchFeature(PixelFeature):
    """Local descriptors. An image's row is its packed patches, as in `features.patches`, and not a point."""

    origin = "From patches"

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(entry.derived / "patches" / f"{self.name}-{self.version}", self.dimensions, "u1")

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return {"sift": patches.sift, "dense-sift": patches.dense_sift}[self.name]


class CellFeature(NetworkFeature, PatchFeature):
    """The cells of the network's last feature map, as local descriptors."""


@dataclass(frozen=True)
class OwnFeature(Feature):
    """One that a user has given as a file, of which the library keeps a copy. `scaling` matters only for a model."""

    is_built_in: ClassVar[bool] = False
    stored_kind: ClassVar[str]
    extension: ClassVar[str]

    scaling: Scaling = "signed"

    def attachment(self, entry: Entry) -> Path:
        """Return the library's copy of the file."""
        return own_folder(entry) / f"{self.name}-{self.version}.{self.extension}"

    def files(self, entry: Entry) -> list[Path]:
        """Return all that is deleted with it."""
        return [self.attachment(entry)]


class OwnModel(OwnFeature, PixelFeature):
    """Computed by a user's ONNX model."""

    origin, stored_kind, extension = "From a model", "model", "onnx"
    is_directional = True

    def measure(self, entry: Entry, progress: Progress) -> Measure:
        return OnnxModel(self.attachment(entry), self.scaling).embed

    def files(self, entry: Entry) -> list[Path]:
        return [self.attachment(entry), self.vector_file(entry).path]


class ImportedVectors(OwnFeature):
    """Vectors that a user has computed elsewhere."""

    origin, stored_kind, extension = "From a file", "file", "npz"

    def look_up(self, collection: Collection) -> tuple[np.ndarray, np.ndarray]:
        path = self.attachment(collection.entry)
        keys, values = _read_imported(path, ids_path(path).exists())
        images = collection.ids if isinstance(keys, np.ndarray) else list(collection.paths)
        return values, pd.Index(keys).get_indexer(pd.Index(images))

    def files(self, entry: Entry) -> list[Path]:
        return [self.attachment(entry), ids_path(self.attachment(entry))]


def own_folder(entry: Entry) -> Path:
    return entry.attachments / ".features"  # no uploaded table's name starts with a dot


def ids_path(attachment: Path) -> Path:
    """Return the file with the image id of each imported vector, by which vectors follow images that move."""
    return attachment.with_suffix(".ids.npy")


@memoized(512 * MB)
def _read_imported(path: Path, has_ids: bool) -> tuple[np.ndarray | list[bytes], np.ndarray]:
    """Read a user's vectors once for all filters and revisions, with their images' ids.

    Vectors that were imported in format 3 are known by their images' paths until the next refresh.
    """
    with np.load(path) as arrays:
        keys = np.load(ids_path(path)) if has_ids else list(map(stored, arrays["files"].tolist()))
        return keys, arrays["values"]


@memoized(128 * MB, key=lambda collection, feature: (collection.content, feature.name))
def _measure_raw_thumbnails(collection: Collection, feature: InstantFeature) -> tuple[np.ndarray, np.ndarray]:
    level, thumbnails, shown = RAW_SIDES.index(feature.side), collection.thumbnails, collection.slots >= 0
    values = feature.measure(thumbnails.raw_levels[level], thumbnails.raw_sizes[:, level], collection.slots[shown])
    return values, np.where(shown, np.cumsum(shown) - 1, -1)
