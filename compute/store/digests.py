"""Hashes by which a file is recognised wherever it is, and by which stale results are told from current ones."""

import os
from collections.abc import Iterable

import xxhash

_PIECE_BYTES = 2**20


def file_digest(path: str | os.PathLike[str], size: int, modified_ns: int) -> bytes | None:
    """Hash a file's content. None if it cannot be read, or no longer has the given size and modification time."""
    hashed = xxhash.xxh3_128()
    try:
        with open(path, "rb", buffering=0) as file:
            while piece := file.read(_PIECE_BYTES):
                hashed.update(piece)
            status = os.fstat(file.fileno())
    except OSError:
        return None
    return hashed.digest() if (status.st_size, status.st_mtime_ns) == (size, modified_ns) else None


def bytes_digest(data: bytes) -> bytes:
    """Return the `file_digest` of a file that holds these bytes."""
    return xxhash.xxh3_128_digest(data)


def stamp_of(pieces: Iterable[bytes]) -> int:
    """Hash all that an image's scores and vectors derive from to a signed 64-bit number."""
    return int.from_bytes(xxhash.xxh3_64_digest(b"".join(pieces)), signed=True)
