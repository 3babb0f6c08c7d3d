"""All of Imagescape's work, free of Dash and Flask.

`score` and `InputError` are the public API. The modules below are internal and may change in any release.
"""

from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from .naturalness.sources import Source

__all__ = ["InputError", "score"]


def score(image: "Source") -> dict[str, dict[str, float]]:
    """Score how natural an image's spectrum is.

    `image` is a path, a file's bytes, a Pillow image, or an array of shape (h, w), (h, w, 3) or (h, w, 4).
    Returns `{"standard": {"slope", "deviation", "distance"}, "paper": {...the same}}`.
    Raises InputError if the image is unreadable, a single colour, or under 64 pixels on a side.
    """
    from .naturalness.methods import score_grey
    from .naturalness.sources import grey_of

    return score_grey(grey_of(image)).numbers()
