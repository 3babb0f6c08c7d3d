"""Convert a path, bytes, an array, a Pillow image or a Matplotlib figure to pixels for scoring or review."""

import io
import os
import warnings
from typing import Any, Protocol

import numpy as np
from PIL import Image

from ..images.decode import read_image
from ..images.depth import to_eight_bits
from ..images.finishing import finish
from ..images.limits import ImageError, check_pixels
from ..images.picture import Reading
from .spectrum import to_grey

ImageLike = str | os.PathLike[str] | bytes | Image.Image | np.ndarray


class Figure(Protocol):
    """A Matplotlib figure."""

    def savefig(self, fname: Any, **options: Any) -> None: ...


def grey_of(source: ImageLike) -> np.ndarray:
    return _grey_of_array(source) if isinstance(source, np.ndarray) else to_grey(pixels_of(source))


def pixels_of(source: ImageLike | Figure) -> np.ndarray:
    """Return (h, w, 3) uint8 pixels. A figure is drawn as `savefig` draws it."""
    if isinstance(source, np.ndarray):
        source = Image.fromarray(to_eight_bits(_checked(source)))
    if isinstance(source, Image.Image):
        return finish(source, Reading()).pixels
    if isinstance(source, bytes | bytearray | memoryview):
        return _decoded(bytes(source))
    if isinstance(source, str | os.PathLike):
        return _decoded(source)
    if hasattr(source, "savefig"):
        source.savefig(file := io.BytesIO(), format="png")
        return read_image(file.getvalue()).pixels
    raise TypeError(f"Expected a path, bytes, a Pillow image or an array, not {type(source).__name__}.")


def _decoded(source: str | os.PathLike[str] | bytes) -> np.ndarray:
    picture = read_image(source)
    if warning := picture.treatments.get("approximated"):
        warnings.warn(warning, stacklevel=2)
    return picture.pixels


def _checked(array: np.ndarray) -> np.ndarray:
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.dtype.kind not in "buif" or not array.size or (array.ndim != 2 and array.shape[2:] not in ((3,), (4,))):
        raise ImageError(f"Expected numbers of shape (h, w), (h, w, 3) or (h, w, 4), not {array.dtype} {array.shape}.")
    check_pixels(array.shape[1], array.shape[0])
    if not np.isfinite(array).all():
        raise ImageError("The array holds NaN or infinity. Fill those pixels first.")
    return array


def _grey_of_array(array: np.ndarray) -> np.ndarray:
    array = _checked(array)
    if array.dtype == np.uint8 or array.shape[2:] == (4,):
        return to_grey(pixels_of(array))
    # Scores do not depend on the scale, so rescale in floating point to keep the samples' precision.
    samples = array.astype(np.float64)
    samples = ((samples - samples.min()) * (255 / (np.ptp(samples) or 1))).astype(np.float32)
    return samples if samples.ndim == 2 else to_grey(samples)
