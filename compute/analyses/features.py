"""The kinds of feature: a vector for each image. Those that are computed and stored are analyses too."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from ..caches import memoized
from ..features import functions, patches
from ..features.networks.network import Network, NetworkPass
from ..features.networks.resnet import likeliest_objects
from ..features.onnx_model import OnnxModel, Scaling
from ..features.prosemantic.classifiers import prosemantic
from ..progress import Progress
from ..sources.images import Images
from ..store.catalogue import Entry
from ..store.pyramids import RAW_SIDES
from ..store.vector_files import VectorFile
from ..tables.columns import Column
from ..tasks.queue import Task
from .analysis import VectorAnalysis, vectors_path
from .inputs import AnalysisInput, FromThumbnail
from .models import (
    bulk_embedding_model,
    bulk_provider,
    classifiers_path,
    language_image_dimensions,
    language_image_model,
    object_model,
)
from .workers import Compute, Each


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

    def look_up(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        """Return the stored vectors, and for each image its row among them, or -1 if it has none."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class InstantFeature(Feature):
    """Measured at once, and never stored. `measure` takes all the raw thumbnails of `side` pixels together."""

    origin: ClassVar[str] = "From thumbnails"

    measure: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
    side: int

    def look_up(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        return _measure_raw_thumbnails(images, self)


class ComputedFeature(VectorAnalysis, Feature):
    """Computed by a job and stored. Unless it says otherwise, it is made from the largest thumbnail."""

    order = 2
    needs_download: ClassVar[bool] = False
    """Whether it rests on a model from the hub, which may be out of reach."""

    @property
    def input(self) -> AnalysisInput:
        return FromThumbnail()


class FunctionFeature(ComputedFeature):
    """One of `features.functions`, or a plug-in."""

    origin, order, input = "From a function", 0, FromThumbnail(functions.SIDE)

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(partial(functions.measure, self.name))


class NumberFeature(FunctionFeature):
    """A plug-in that gives one number, which is a column too."""

    is_offered = True

    @property
    def columns(self) -> tuple[Column, ...]:
        return (Column(self.name, self.label),)

    def is_shown(self, entry: Entry, wanted: Mapping[str, Task]) -> bool:
        return not (own_folder(entry) / f"{self.name}.json").exists()  # a user's feature of this name goes first


class ProsemanticFeature(ComputedFeature):
    """The scores of scene classifiers on low-level descriptors."""

    origin, order, input = "From classifiers", 1, FromThumbnail(functions.SIDE)

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(partial(prosemantic, classifiers_path(), self.name))


@dataclass(frozen=True, kw_only=True)
class NetworkFeature(ComputedFeature):
    """An output of the library's network. One run of it gives them all."""

    stage, order, needs_download, model = "Reading what the images show", 3, True, "network"

    network: Network

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        run = NetworkPass(self.network, bulk_embedding_model(progress))
        return run.together if run.is_on_gpu else Each(run)

    def batch_limits(self) -> tuple[int, int] | None:
        return (32, 4) if bulk_provider() else None  # each worker holds a copy of the model on the GPU


class EmbeddingFeature(NetworkFeature):
    """The network's vector for the whole picture."""

    origin, is_directional = "From a model", True


class ObjectFeature(ComputedFeature):
    """The numbers of the likeliest of ImageNet's objects, and then the beliefs in them. It is kept for searching."""

    stage, order, needs_download, model = "Looking for objects", 6, True, "objects"

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(partial(likeliest_objects, object_model(progress)))


class LanguageImageFeature(ComputedFeature):
    """The picture's vector by the lab's language-image model. Its length is known once that has been checked."""

    stage, model = "Reading the images with the language-image model", "language and image"
    order, needs_download, is_directional = 6, True, True

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(vectors_path(entry, self.name, self.version), language_image_dimensions())

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(language_image_model(progress).embed_picture)


class PatchFeature(ComputedFeature):
    """Local descriptors. An image's row is its packed patches, as in `features.patches`, and not a point."""

    origin = "From patches"

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(entry.derived / "patches" / f"{self.name}-{self.version}", self.dimensions, "u1")

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each({"sift": patches.sift, "dense-sift": patches.dense_sift}[self.name])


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


class OwnModel(OwnFeature, ComputedFeature):
    """Computed by a user's ONNX model."""

    origin, stored_kind, extension = "From a model", "model", "onnx"
    is_directional = True

    @property
    def model(self) -> str:
        return self.name

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(OnnxModel(self.attachment(entry), self.scaling).embed)

    def files(self, entry: Entry) -> list[Path]:
        return [self.attachment(entry), self.vector_file(entry).path]


class ImportedVectors(OwnFeature):
    """Vectors that a user has computed elsewhere."""

    origin, stored_kind, extension = "From a file", "file", "npz"

    def look_up(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        ids, values = _read_imported(self.attachment(images.entry))
        return values, pd.Index(ids).get_indexer(pd.Index(images.ids))

    def files(self, entry: Entry) -> list[Path]:
        return [self.attachment(entry), ids_path(self.attachment(entry))]


def own_folder(entry: Entry) -> Path:
    return entry.attachments / ".features"  # no uploaded table's name starts with a dot


def ids_path(attachment: Path) -> Path:
    """Return the file with the image id of each imported vector, by which vectors follow images that move."""
    return attachment.with_suffix(".ids.npy")


@memoized()
def _read_imported(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Read a user's vectors once for all filters and revisions, with their images' ids."""
    with np.load(path) as arrays:
        return np.load(ids_path(path)), arrays["values"]


@memoized(key=lambda images, feature: (images.content, feature.name))
def _measure_raw_thumbnails(images: Images, feature: InstantFeature) -> tuple[np.ndarray, np.ndarray]:
    level, thumbnails, shown = RAW_SIDES.index(feature.side), images.thumbnails, images.slots >= 0
    values = feature.measure(thumbnails.raw_levels[level], thumbnails.raw_sizes[:, level], images.slots[shown])
    return values, np.where(shown, np.cumsum(shown) - 1, -1)
