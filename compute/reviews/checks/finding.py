"""A finding: a fault in a picture, where it is, and what to change."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ...naturalness.framing import Box

Kind = Literal["colour-vision", "text-contrast", "small-text", "mark-contrast", "pattern", "grey-print", "object-size"]
KINDS: dict[Kind, str] = {
    "colour-vision": "Colours merge",
    "text-contrast": "Faint text",
    "small-text": "Small text",
    "mark-contrast": "Faint marks",
    "pattern": "Strong pattern",
    "grey-print": "Lost in grey print",
    "object-size": "One size dominates",
}
"""The title of each kind, the most serious first."""


@dataclass(frozen=True)
class Finding:
    """One fault and its remedy. `places` lists where it occurs, most important first, and `box` encloses them all.

    `vision` names the colour vision simulation that reveals the fault, if any.
    """

    kind: Kind
    message: str
    places: tuple[Box, ...]
    vision: str = ""

    @property
    def box(self) -> Box:
        return enclosing(self.places)


def enclosing(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*((x, y, x + width, y + height) for x, y, width, height in boxes), strict=True)
    return Box(min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops))
