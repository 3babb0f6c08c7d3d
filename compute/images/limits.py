"""Size limits for images, which are checked before decoding, and the errors for images that cannot be processed."""

import logging
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Failure:
    """The reason that an image has no result.

    `may_pass` is true if a retry might succeed, and false if the picture itself is the problem, for example if it is
    blank.
    """

    reason: str
    may_pass: bool = True

    @staticmethod
    def of(error: Exception) -> "Failure":
        """Convert an exception to a Failure. Re-raise an InputError that is not about the image, such as a model's."""
        if isinstance(error, ImageError):
            return Failure(str(error), may_pass=False)
        if isinstance(error, InputError):
            raise error
        if isinstance(error, MemoryError):
            return Failure("There is not enough free memory for it. Free some, or make the picture smaller.")
        logging.getLogger(__name__).debug("An image could not be analysed", exc_info=error)
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        return Failure(f"It could not be analysed ({cause}).")
