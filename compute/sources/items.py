"""One image of a source. Workers are sent these, so this module imports little."""

import os
from dataclasses import dataclass
from pathlib import Path

from ..images.decode import read_image
from ..images.display import Display
from ..images.encode import encode_png
from ..images.guarded import decoding_time_limit
from ..images.picture import Picture
from ..store.digests import bytes_digest, file_digest


@dataclass(frozen=True)
class Item:
    """An image that is a whole file. A page, a frame or a box is a subclass with a `part`, which overrides `read`."""

    file: str
    part: str = ""

    def read(self, display: Display, at_least: int | None = None) -> Picture:
        """Decode it, or raise ImageError. It may come out smaller, down to `at_least` pixels on its longer side."""
        return read_image(self.file, at_least=at_least, display=display)

    def digest(self, size: int, modified_ns: int) -> bytes | None:
        """Hash its content, by which it is followed when it moves. None if its file has another size or time now."""
        whole = file_digest(self.file, size, modified_ns)
        return bytes_digest(whole + self.part.encode()) if whole and self.part else whole

    def exported(self, display: Display) -> Path | bytes:
        """Return its file, or else a PNG of the part."""
        return encode_png(self.read(display).pixels) if self.part else Path(self.file)

    @property
    def is_online(self) -> bool:
        return os.path.isfile(self.file)


def read_in_worker(item: Item, display: Display, at_least: int | None = None) -> Picture:
    """Read an item, and end the worker if its decoder hangs."""
    with decoding_time_limit(os.path.getsize(item.file) if item.is_online else 0):
        return item.read(display, at_least)
