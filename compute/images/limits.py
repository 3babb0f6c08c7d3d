"""How large an image may be. Each limit is checked before any pixel is decoded."""

from ..errors import InputError

MAX_PIXELS = 200_000_000
MAX_FILE_BYTES = 500 * 2**20
MAX_UPLOAD_BYTES = 50 * 2**20


class ImageError(InputError):
    """A file that cannot be read as an image. The message does not name the file."""


def check_pixels(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise ImageError(
            f"Too large: {width:,} x {height:,} pixels is over the limit of {MAX_PIXELS // 10**6} megapixels."
        )


def check_bytes(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise ImageError(f"Too large: {size / 2**20:,.1f} MB is over the limit of {limit // 2**20} MB.")
