"""Content hashes, used to recognise a file after it moves and to detect stale results."""

import os
from collections.abc import Iterable

import xxhash

_PIECE_BYTES = 2**20


def file_digest(path: str | os.PathLike[str], size: int, modified_ns: int) -> bytes | None:
    """Hash a file's content. Return None if it is unreadable, or its size or modification time has changed."""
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
    """Hash everything that an image's scores and vectors are derived from into a signed 64-bit integer."""
    return int.from_bytes(xxhash.xxh3_64_digest(b"".join(pieces)), signed=True)
