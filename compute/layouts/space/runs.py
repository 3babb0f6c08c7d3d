"""Save and load runs. A run is the state of one user's animated layout.

It is kept in a file, so that any server process can compute the next step.
"""

import io
import re
import secrets
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from ...annotations.saved_views import load_arrangement, store_arrangement
from ...errors import InputError
from ...store.disk_cache import DiskCache
from ...store.home import atomic_write
from ..scales.rulers import DAY
from ..similarity.projections import procrustes_align
from .springs import LIFETIME, Motion

_RUNS = DiskCache("runs", 7 * DAY, version="1")


def new_run() -> str:
    """Return the name of a new run, and delete the runs that are old or beyond the cache's size."""
    _RUNS.trim()
    return secrets.token_hex(12)


def settled_run(key: str) -> str:
    """Return the name of the shared run that holds the last settled state of the layout with this key."""
    return key[:24]


def load_run(run: str | None, key: str, ids: np.ndarray, homes: np.ndarray, arrangement: str = "") -> Motion:
    """Return the saved motion of a run, or its starting motion if it is new.

    A new run starts from the saved view's `arrangement`, or else from the layout's last settled state. If that state
    was saved under another `key`, the graph has changed, and the animation restarts from the saved positions.
    """
    saved = _read(_path(run)) if run else None
    if arrangement and (saved is None or str(saved["key"]) != key):
        kept = _read(io.BytesIO(load_arrangement(arrangement) or b""))
        # A run that began as a preview by colour returns to the saved arrangement once the real features are ready.
        if kept and (saved is None or (str(kept["key"]) == key and _pins(kept) == _pins(saved))):
            saved = kept
    if (saved := saved or (_read(_path(settled_run(key))) if run else None)) is None:
        return Motion.at(homes)
    if str(saved["key"]) == key:
        return Motion(saved["places"], saved["speeds"], saved["homes"], saved["pinned"], float(saved["age"]))
    before = pd.Index(saved["ids"]).get_indexer(pd.Index(ids))
    places, pinned = saved["places"][before[before >= 0]], saved["pinned"][before[before >= 0]]
    known = before >= 0
    motion = Motion.at(procrustes_align(homes, known, places) if known.any() else homes)
    motion.places[known] += places - motion.homes[known]
    motion.places[np.flatnonzero(known)[pinned]], motion.pinned[known] = places[pinned], pinned
    return motion


def save_run(run: str, key: str, ids: np.ndarray, motion: Motion) -> None:
    with atomic_write(_path(run), durable=False) as file:
        np.savez(file, key=key, ids=ids, **vars(motion))


def keep_run(run: str) -> str:
    """Save a run's positions and pins permanently, for a saved view, and return the token of that arrangement."""
    if (saved := _read(_path(run))) is None:
        raise InputError(
            "The server no longer has this arrangement. Move an image or shake the layout, and save again."
        )
    saved |= {"speeds": np.zeros_like(saved["speeds"]), "age": np.array(LIFETIME)}
    np.savez_compressed(file := io.BytesIO(), allow_pickle=False, **saved)
    return store_arrangement(file.getvalue())


def _read(source: Path | io.BytesIO, tries: int = 3) -> dict[str, np.ndarray] | None:
    try:
        with np.load(source) as saved:
            return dict(saved)
    except SystemError:  # Python 3.11 can fail when two threads parse an array's header at once
        if isinstance(source, Path) and tries > 1:
            return _read(source, tries - 1)
        raise
    except (OSError, EOFError, ValueError, zipfile.BadZipFile):
        return None


def _pins(saved: dict[str, np.ndarray]) -> dict[int, list[float]]:
    return dict(zip(saved["ids"][saved["pinned"]].tolist(), saved["places"][saved["pinned"]].tolist(), strict=True))


def _path(run: str) -> Path:
    if not re.fullmatch(r"[0-9a-f]{24}", run):
        raise InputError("This layout is not known. Reload the page.")
    return _RUNS.path(run)
