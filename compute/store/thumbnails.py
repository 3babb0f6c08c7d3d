"""The thumbnail pyramids of a collection, packed into a few memory-mappable files ("packs").

Each image has a slot, which is its index in every file. The JPEGs are in one file with an offset index. Slots are only
ever appended, so a reader's view stays valid while a job writes. Packs of library format 4 or earlier are "plain": they
hold raw pixels instead of the detail level, and every JPEG size.
"""

import math
import os
import threading
import time
from bisect import bisect_left
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from ..images.encode import decode_own_jpeg, own_jpeg_side
from .memory_maps import CAN_ADVISE, advise_needed, advise_scattered, are_in_memory, map_array
from .pyramids import (
    DETAIL,
    DETAIL_SIDE,
    JPEG_SIDES,
    RAW_SIDES,
    SMALL_SIDES,
    Pyramid,
    detail_of,
    in_square,
    kept_jpeg_sides,
    with_detail,
)

_PLAIN, _BELOW_DETAIL, _JPEGS = f"{DETAIL_SIDE}.rgb", f"{RAW_SIDES[-1]}.rgb", "jpegs"
_SLOT_SHAPES: dict[str, tuple[type, tuple[int, ...]]] = {
    **{f"{side}.rgb": (np.uint8, (side, side, 3)) for side in SMALL_SIDES},
    DETAIL: (np.uint8, (DETAIL_SIDE, DETAIL_SIDE // 2)),
    "sizes": (np.uint8, (len(SMALL_SIDES), 2)),  # width and height of each small level
    "index": (np.int64, (len(JPEG_SIDES) + 1,)),  # where each JPEG starts, and where the last ends
}
_SLOT_BYTES = {name: np.dtype(kind).itemsize * math.prod(shape) for name, (kind, shape) in _SLOT_SHAPES.items()}
_SIDES = (*SMALL_SIDES, *JPEG_SIDES)
_SCATTERED_BYTES, _PIECE_BYTES = 128 * 2**20, 2**17
_READ_WHOLE_BYTES = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 16 if CAN_ADVISE else 0
_SECONDS_KEPT = 60  # how long a fully read file is assumed to stay in the page cache
_SAMPLED = 200


class Thumbnails:
    """Reads the first `slots` slots of the packs in `folder`. `count` is lower if some of them are missing.

    Set `in_passing` for a single pass over a whole collection. `read` then uses ordinary file reads instead of the
    memory maps, so that the process does not accumulate pages.
    """

    def __init__(self, folder: Path, slots: int, *, in_passing: bool = False) -> None:
        self._unmapped, names = folder if in_passing else None, _slot_files(folder)
        self.is_plain = _PLAIN in names
        self.count = min(slots, *(_file_size(folder / name) // _SLOT_BYTES[name] for name in names))
        self._scattered: dict[str, np.ndarray] = {}
        self._jpegs = self._map(folder / _JPEGS, np.uint8, (_file_size(folder / _JPEGS),))
        self._slots = {
            name: self._map(folder / name, kind, (self.count, *shape))
            for name, (kind, shape) in _SLOT_SHAPES.items()
            if name in names
        }
        self._level_files = [*(f"{side}.rgb" for side in RAW_SIDES), _PLAIN if self.is_plain else DETAIL]
        self._fetched = np.zeros((len(_SIDES), self.count), bool)
        self._read_whole_until: dict[str, float] = {}
        if self.count and self._slots["index"][-1, -1] > len(self._jpegs):
            self.count = int(np.searchsorted(self._slots["index"][:, -1], len(self._jpegs), side="right"))

    @property
    def raw_levels(self) -> tuple[np.ndarray, ...]:
        """A (slots, side, side, 3) array for each of RAW_SIDES, then the detail level (pixels in plain packs)."""
        return tuple(self._slots[name] for name in self._level_files)

    @property
    def raw_sizes(self) -> np.ndarray:
        """The width and height that each small thumbnail occupies in its slot, as (slots, len(SMALL_SIDES), 2)."""
        return self._slots["sizes"]

    def read(self, slot: int, side: float) -> np.ndarray:
        """Return a thumbnail of at least `side` pixels (usually under twice that), or else the largest available."""
        if side > DETAIL_SIDE:
            edges, wanted = self._slots["index"][slot].tolist(), bisect_left(JPEG_SIDES, side)
            for level in (*range(wanted, len(JPEG_SIDES)), *reversed(range(wanted))):
                if edges[level] < edges[level + 1]:
                    pixels = decode_own_jpeg(self._bytes(_JPEGS, edges[level], edges[level + 1]), at_least=side)
                    if pixels is not None:
                        return pixels
        level = min(bisect_left(SMALL_SIDES, side), len(SMALL_SIDES) - 1)
        (width, height), name = self.raw_sizes[slot, level].tolist(), self._level_files[level]
        content = self._bytes(name, slot * _SLOT_BYTES[name], (slot + 1) * _SLOT_BYTES[name])
        if name == DETAIL:
            return with_detail(self.read(slot, RAW_SIDES[-1]), content, (width, height))
        return np.array(content.reshape(_SLOT_SHAPES[name][1])[:height, :width])

    @property
    def is_scattered(self) -> bool:
        """True if some pack files are so large that they are read page by page, so that `prefetch` helps."""
        return bool(self._scattered)

    def prefetch(self, slots: np.ndarray, sides: np.ndarray) -> None:
        """Ask the system to read these thumbnails together, which is ten times as fast as one page at a time."""
        levels = np.minimum(np.searchsorted(_SIDES, sides), len(_SIDES) - 1)
        for level in np.flatnonzero(np.bincount(levels)).tolist():
            level_slots = slots[(levels == level) & (slots >= 0)]
            level_slots = np.unique(level_slots[~self._fetched[level, level_slots]])
            self._fetched[level, level_slots] = True
            name = self._level_files[level] if level < len(SMALL_SIDES) else _JPEGS
            for file in {name, _BELOW_DETAIL if name == DETAIL else name} & self._scattered.keys():
                if file == _JPEGS:
                    spans = self._jpeg_spans(level_slots, level - len(SMALL_SIDES))
                else:
                    spans = (level_slots[:, None] + [0, 1]) * _SLOT_BYTES[file]
                # Prefetching thousands takes longer than drawing them, so first check a sample to see if it is needed.
                stride = len(spans) // _SAMPLED
                if stride < 2 or not are_in_memory(self._scattered[file], spans[::stride, 0]):
                    advise_needed(self._scattered[file], spans)

    def read_ahead(self, side: float) -> None:
        """Prefetch in the background the small levels that zooming in from `side` pixels will need next.

        A window needs thousands of these thumbnails from all over a file, so reading the whole file is faster unless it
        is huge.
        """
        level, now = bisect_left(SMALL_SIDES, side), time.monotonic()
        for name in self._level_files[level : level + 3]:
            values = self._slots[name]
            if now >= self._read_whole_until.get(name, now) and _PIECE_BYTES < values.nbytes <= _READ_WHOLE_BYTES:
                self._read_whole_until[name] = now + _SECONDS_KEPT
                starts = np.arange(0, values.nbytes, _PIECE_BYTES)  # the system ignores advice for large ranges
                spans = np.column_stack([starts, np.minimum(starts + _PIECE_BYTES, values.nbytes)])
                threading.Thread(target=advise_needed, args=(values, spans), daemon=True).start()

    def pyramid(self, slot: int) -> Pyramid:
        """Return an image's thumbnails in the current format, for copying to a new pack."""
        edges = self._slots["index"][slot].tolist()
        raw = {name: values[slot].tobytes() for name, values in self._slots.items() if name not in ("index", _PLAIN)}
        jpegs = [self._jpegs[start:stop] for start, stop in pairwise(edges)]
        if not self.is_plain:
            return Pyramid(raw, [jpeg.tobytes() for jpeg in jpegs])
        raw[DETAIL] = detail_of(self.read(slot, DETAIL_SIDE), self.read(slot, RAW_SIDES[-1]))
        kept = kept_jpeg_sides(max(map(own_jpeg_side, jpegs)))
        return Pyramid(raw, [j.tobytes() if side in kept else b"" for side, j in zip(JPEG_SIDES, jpegs, strict=True)])

    def _jpeg_spans(self, slots: np.ndarray, level: int) -> np.ndarray:
        """Return the byte ranges of the JPEGs that `read` uses for a level: the next size up, or else the largest."""
        edges = self._slots["index"][slots]
        start, end = edges[:, level : level + 1], edges[:, -1:]
        start = np.where(start < end, start, np.where(edges < end, edges, edges[:, :1]).max(axis=1, keepdims=True))
        spans = np.column_stack([start, np.where(edges > start, edges, end).min(axis=1)])
        return spans[spans[:, 0] < spans[:, 1]]

    def _bytes(self, name: str, start: int, stop: int) -> np.ndarray:
        if self._unmapped is None:
            return (self._jpegs if name == _JPEGS else self._slots[name].reshape(-1))[start:stop]
        with open(os.path.join(self._unmapped, name), "rb", buffering=0) as file:
            file.seek(start)
            return np.frombuffer(file.read(stop - start), np.uint8)

    def _map(self, path: Path, kind: type, shape: tuple[int, ...]) -> np.ndarray:
        """Memory-map a pack file as a read-only array. An empty file gives an empty array, also read-only."""
        count = math.prod(shape)
        if not count:
            return np.frombuffer(b"", kind).reshape(shape)
        with path.open("rb") as file:
            values = map_array(file, kind, count)
        # A window needs a few scattered pages of a large file. Reading ahead would fetch megabytes for each.
        if values.nbytes > _SCATTERED_BYTES and CAN_ADVISE:
            advise_scattered(values)
            self._scattered[path.name] = values
        return values.reshape(shape)


class PackWriter:
    """Appends thumbnails after the first `count` slots, overwriting anything that an interrupted run left there."""

    def __init__(self, folder: Path, count: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.count = count
        self._stack = ExitStack()
        self._files, names = {}, _slot_files(folder)
        for name in (*names, _JPEGS):
            (folder / name).touch()
            self._files[name] = self._stack.enter_context((folder / name).open("r+b"))
        for name in names:
            self._files[name].seek(count * _SLOT_BYTES[name])
        self._files[_JPEGS].seek(0, os.SEEK_END)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def append(self, pyramid: Pyramid) -> int:
        """Append an image's thumbnails and return their slot. Call `sync` before saving the slot in the catalogue."""
        edges = np.cumsum([self._files[_JPEGS].tell(), *map(len, pyramid.jpegs)], dtype=np.int64)
        content = {**pyramid.raw, _JPEGS: b"".join(pyramid.jpegs), "index": edges.tobytes()}
        if _PLAIN in self._files:
            content[_PLAIN] = _plain_level(pyramid)
        for name, file in self._files.items():
            file.write(content[name])
        self.count += 1
        return self.count - 1

    def sync(self) -> None:
        for file in self._files.values():
            file.flush()
            os.fsync(file.fileno())


def _slot_files(folder: Path) -> list[str]:
    absent = DETAIL if (folder / _PLAIN).exists() else _PLAIN
    return [name for name in _SLOT_SHAPES if name != absent]


def _plain_level(pyramid: Pyramid) -> bytes:
    sizes, below, detail = (
        np.frombuffer(pyramid.raw[name], np.uint8).reshape(_SLOT_SHAPES[name][1])
        for name in ("sizes", _BELOW_DETAIL, DETAIL)
    )
    pixels = with_detail(below[: sizes[-2, 1], : sizes[-2, 0]], detail, tuple(sizes[-1].tolist()))
    return in_square(pixels, DETAIL_SIDE).tobytes()


def _file_size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
