"""A zip of images' original files, made while it is sent."""

import io
import zipfile
from collections.abc import Iterator

from ..errors import InputError
from ..tables.spreadsheet import to_csv
from . import Collection

MAX_ZIP_BYTES = 20 * 2**30
_PIECE_BYTES = 2**20


class _Pipe(io.RawIOBase):
    """A stream that collects what is written. It cannot seek, so zipfile writes each file's size after its content."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: object) -> int:
        self._pieces.append(bytes(data))  # type: ignore[call-overload]
        return len(self._pieces[-1])

    def drain(self) -> bytes:
        data, self._pieces = b"".join(self._pieces), []
        return data


def zip_of_originals(collection: Collection) -> Iterator[bytes]:
    """Stream a zip: the files under images/, their table, and missing.txt for any unreadable.

    A refusal comes at once.
    """
    if (size := collection.table["file_bytes"].sum()) > MAX_ZIP_BYTES:
        raise InputError(f"These are {size / 2**30:,.0f} GB, and a zip may have {MAX_ZIP_BYTES >> 30}. Select fewer.")
    if not any(collection.original(row).is_file() for row in range(len(collection.table))):
        raise InputError("The originals are offline. Reconnect their folder, or export the table.")
    return _pieces(collection)


def _pieces(collection: Collection) -> Iterator[bytes]:
    pipe, missing = _Pipe(), []
    with zipfile.ZipFile(pipe, "w") as bundle:
        for row, file in enumerate(collection.table["file"]):
            path = collection.original(row)
            try:
                # A backslash would part folders on Windows, where "..\x" leads outside.
                member = zipfile.ZipInfo.from_file(path, "images/" + file.replace("\\", "_"), strict_timestamps=False)
                source = path.open("rb")
            except OSError as error:
                missing.append(f"{file}: {error.strerror}\n")
                continue
            with source, bundle.open(member, "w") as target:
                while piece := source.read(_PIECE_BYTES):
                    target.write(piece)
                    yield pipe.drain()
        bundle.writestr("table.csv", to_csv(collection.table.exported()).encode("utf-8-sig"))
        if missing:
            bundle.writestr("missing.txt", "".join(missing))
    yield pipe.drain()
