"""A library from format 3 stays with its network, EfficientNet-Lite0, until its owner switches."""

import shutil
from pathlib import Path

from .home import atomic_write, library_home

_GRAPH = "lite0.1.onnx"
_SIGNS = (f"cache/models/{_GRAPH}", "derived/*/vectors/embedding-lite0.1", "derived/*/patches/cells-1", "models/*.npz")


def earlier_graph() -> Path:
    """Return where the library keeps that network. Its folder exists for as long as the library uses it."""
    return library_home() / "models" / "earlier-network" / _GRAPH


def uses_earlier_network() -> bool:
    return earlier_graph().parent.is_dir()


def keep_earlier_network() -> None:
    """Record that a library of format 3 has used its network, and move the graph, now irreplaceable, to safety."""
    home = library_home()
    if any(any(home.glob(sign)) for sign in _SIGNS):
        earlier_graph().parent.mkdir(parents=True, exist_ok=True)
    if (cached := home / _SIGNS[0]).is_file():
        with atomic_write(earlier_graph()) as file:  # the cache may be on another disk
            file.write(cached.read_bytes())
        cached.unlink()


def drop_earlier_network() -> None:
    if uses_earlier_network():
        shutil.rmtree(earlier_graph().parent)
