"""Stream a zip of the images' original files, building it while it is sent."""

import io
import zipfile
from collections.abc import Iterator

from ..errors import InputError
from ..images.limits import ImageError
from ..tables.spreadsheet import to_csv
from . import Collection

MAX_ZIP_BYTES = 20 * 2**30
_PIECE_BYTES = 2**20


class _Pipe(io.RawIOBase):
    """A stream that buffers what is written. It cannot seek, so zipfile writes each size after the content."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: object) -> int:
        self._pieces.append(bytes(data))  # type: ignore[call-overload]
        return len(self._pieces[-1])

    def drain(self) -> bytes:
        data, self._pieces = b"".join(self._pieces), []
        return data


def zip_of_originals(collection: Collection, advice: str = "Select fewer.") -> Iterator[bytes]:
    """Stream a zip of the originals (under images/), their table, and missing.txt if any cannot be read.

    An InputError is raised immediately, before any of the zip is produced. `advice` ends the one about its size.
    """
    if (size := collection.table["file_bytes"].sum()) > MAX_ZIP_BYTES:
        raise InputError(
            f"These files total {size / 2**30:,.0f} GB, over the zip limit of {MAX_ZIP_BYTES >> 30} GB. {advice}"
        )
    if not any(collection.original(row).is_online for row in range(len(collection.table))):
        raise InputError("The originals are offline. Reconnect their folder, or export the table.")
    return _pieces(collection)


def _pieces(collection: Collection) -> Iterator[bytes]:
    pipe, missing = _Pipe(), []
    with zipfile.ZipFile(pipe, "w") as bundle:
        for row, file in enumerate(collection.table["file"]):
            # On Windows a backslash separates folders, so "..\x" would escape the target folder.
            name = "images/" + file.replace("\\", "_")
            try:
                if isinstance(original := collection.original(row).exported(collection.entry.display), bytes):
                    bundle.writestr(f"{name}.png", original)
                    yield pipe.drain()
                    continue
                member = zipfile.ZipInfo.from_file(original, name, strict_timestamps=False)
                source = original.open("rb")
            except (OSError, ImageError) as error:
                missing.append(f"{file}: {getattr(error, 'strerror', error)}\n")
                continue
            with source, bundle.open(member, "w") as target:
                while piece := source.read(_PIECE_BYTES):
                    target.write(piece)
                    yield pipe.drain()
        bundle.writestr("table.csv", to_csv(collection.table.exported()).encode("utf-8-sig"))
        if missing:
            bundle.writestr("missing.txt", "".join(missing))
    yield pipe.drain()
