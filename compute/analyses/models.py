"""Load the library's models. Each is converted from its publisher's files on first use, and then cached."""

import hashlib
import json
import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from ..features import language_image
from ..features.downloads import forget_silence
from ..features.hub_models import DINOV2, MINILM, RESNET, HubModel, MissingModelError, copy_model, fetch_file
from ..features.networks import dinov2, resnet
from ..features.networks.network import DINOV2_SMALL, EFFICIENTNET_LITE0, Network
from ..features.onnx_model import OnnxModel, gpu_provider
from ..features.prosemantic.classifiers import SHIPPED
from ..features.sentences import SentenceModel
from ..progress import Progress
from ..reviews.predictors import NETWORK_SIDE
from ..settings import settings
from ..store.catalogue import list_entries, touch
from ..store.digests import bytes_digest, file_digest
from ..store.earlier_formats import drop_earlier_network, earlier_graph, uses_earlier_network
from ..store.home import atomic_write, library_folder, library_home

OBJECTS_VERSION, SENTENCES_VERSION = "resnet50.1", "minilm.1"

SWITCH_EFFECTS = (
    "Every collection's content, concepts and visual words are computed again when they are next shown, so groups "
    "and similar images change. Tags, marks, selections and saved columns stay. Concepts that you trained are replaced "
    "by the built-in ones until you train again. This cannot be undone."
)


def active_network() -> Network:
    return EFFICIENTNET_LITE0 if uses_earlier_network() else DINOV2_SMALL


def switch_network(progress: Progress) -> None:
    """Switch the library to the current network, with the effects described in SWITCH_EFFECTS.

    If the network cannot be downloaded, nothing changes.
    """
    forget_silence()
    _graph(DINOV2, DINOV2_SMALL.version, dinov2.build_graph, progress)
    drop_earlier_network()
    for entry in list_entries() + list_entries(searches=True):
        touch(entry)


def embedding_model(progress: Progress | None = None) -> OnnxModel:
    """Return the active network. Like every model here, it is downloaded only if `progress` is given."""
    network = active_network()
    if network is DINOV2_SMALL:
        return OnnxModel(_graph(DINOV2, network.version, dinov2.build_graph, progress), network.scaling)
    if not earlier_graph().is_file():
        raise MissingModelError(
            "This library uses the earlier network, whose file is gone, so new images cannot be compared by content. "
            "Switch to the new one under Features on a collection's card, or with “imagescape models switch”."
        )
    return OnnxModel(earlier_graph(), network.scaling)


def bulk_embedding_model(progress: Progress) -> OnnxModel:
    """Return the active network for embedding a whole collection. With a GPU, the unquantised version is used."""
    if not (provider := bulk_provider()):
        return embedding_model(progress)
    build = partial(dinov2.build_graph, is_quantised=False)
    return OnnxModel(_graph(DINOV2, f"{DINOV2_SMALL.version}-float", build, progress), DINOV2_SMALL.scaling, provider)


def bulk_provider() -> str | None:
    """Return the ONNX Runtime GPU provider for embedding a whole collection, or None to use the CPU."""
    return gpu_provider() if active_network() is DINOV2_SMALL else None


def review_model(progress: Progress | None = None) -> OnnxModel:
    """Return DINOv2 at the input size that the review's predictors were fitted on, whatever the active network."""
    build = partial(dinov2.build_graph, side=NETWORK_SIDE)
    return OnnxModel(_graph(DINOV2, f"dinov2-small-{NETWORK_SIDE}.1", build, progress), "imagenet")


def review_model_or_none(progress: Progress | None = None) -> OnnxModel | None:
    try:
        return review_model(progress)
    except MissingModelError:
        return None


def object_model(progress: Progress | None = None) -> OnnxModel:
    return OnnxModel(_graph(RESNET, OBJECTS_VERSION, resnet.build_graph, progress), "imagenet")


def sentence_model(progress: Progress | None = None) -> SentenceModel:
    graph, tokenizer = (
        _cached(f"{SENTENCES_VERSION}{Path(name).suffix}", MINILM, name, Path.read_bytes, progress)
        for name, _ in MINILM.files
    )
    return SentenceModel(graph, tokenizer)


def language_image_source() -> HubModel | None:
    """Return the hub repository named by the language-image setting, or None if it is a folder or is empty."""
    name = settings().language_image_model
    if not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", name) or Path(name).is_dir():
        return None
    files = tuple((file, "") for file in language_image.FILES)
    return HubModel(name, "main", files, 0, "See its page", "Searching by language and image")


def language_image_version() -> str:
    """Return a version that changes when the setting changes, or when the model in a local folder is modified."""
    name = settings().language_image_model
    graph = Path(name).expanduser() / language_image.FILES[-1]
    return hashlib.sha256(f"{name} {graph.is_file() and graph.stat().st_mtime_ns}".encode()).hexdigest()[:8]


def language_image_model(progress: Progress | None = None) -> language_image.LanguageImageModel:
    """Return the configured language-image model, such as CLIP.

    A job passes its `progress`, which also allows the model to be downloaded and tested on sample pictures.
    """
    folder = Path(settings().language_image_model).expanduser()
    if source := language_image_source():
        config, *_ = (fetch_file(source, name, progress) for name in language_image.FILES)
        folder = config.parent
        # a cluster's workers can read the library, but not this user's download cache
        if progress and settings().scheduler:
            copy_model(source, library_folder("cache", "models"), progress)
            folder = library_folder("cache", "models") / source.repository
    model = language_image.LanguageImageModel(folder)
    if progress:
        progress("Checking the language-image model", 0, 0)
        dimensions = model.check()
        _dimensions_path().parent.mkdir(exist_ok=True)
        with atomic_write(_dimensions_path()) as file:
            file.write(str(dimensions).encode())
    return model


def language_image_dimensions() -> int:
    """Return the length of the model's vectors, or 1 until the model has passed its check and can make any."""
    return int(_dimensions_path().read_bytes()) if _dimensions_path().exists() else 1


def _dimensions_path() -> Path:
    return library_home() / "models" / f"language-image-{language_image_version()}.txt"


def _graph(
    model: HubModel, version: str, build: Callable[[dict[str, np.ndarray]], bytes], progress: Progress | None
) -> Path:
    def convert(weights: Path) -> bytes:
        from safetensors.numpy import load_file

        return build(load_file(weights))

    return _cached(f"{version}.onnx", model, "model.safetensors", convert, progress)


def _cached(
    name: str, model: HubModel, source: str, convert: Callable[[Path], bytes], progress: Progress | None
) -> Path:
    """Return a converted model file, creating it if it is missing or damaged.

    The file is kept in the library's cache, so that a cluster's workers can read it too.
    """
    path = library_folder("cache", "models") / name
    if _is_intact(path):
        return path
    original = fetch_file(model, source, progress)
    if progress:
        progress(f"Preparing {model.repository}", 0, 0)
    content = convert(original)
    with atomic_write(path) as file:
        file.write(content)
    _record_checksum(path, bytes_digest(content))
    return path


def _is_intact(path: Path) -> bool:
    """Verify a cached model against its checksum file. Without a checksum, parse the model and record one."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return False
    digest = _digest_of(path, status.st_size, status.st_mtime_ns)
    with suppress(FileNotFoundError):
        if recorded := _checksum_path(path).read_bytes():
            return recorded == digest
    if digest is None or not _can_be_parsed(path):
        return False
    _record_checksum(path, digest)
    return True


_digest_of = lru_cache(maxsize=16)(file_digest)


def _can_be_parsed(path: Path) -> bool:
    import onnx

    try:
        # The operator sets are stored after the graph, so they are missing from a file truncated between fields.
        return bool(json.loads(path.read_bytes()) if path.suffix == ".json" else onnx.load(path).opset_import)
    except Exception:  # the parsers' errors share no base class
        return False


def _record_checksum(path: Path, digest: bytes) -> None:
    with suppress(OSError), atomic_write(_checksum_path(path)) as file:  # on a full disk, it is parsed next time
        file.write(digest)


def _checksum_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.checksum")


def own_classifiers_path() -> Path:
    """Return the path where the classifiers that a user trains are stored."""
    return library_home() / "models" / "prosemantic.npz"


def classifiers_path() -> Path:
    """Return the file of the user-trained classifiers if it exists, and otherwise that of the shipped ones."""
    return own_classifiers_path() if own_classifiers_path().exists() else SHIPPED
