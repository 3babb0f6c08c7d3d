"""Display rules: how to show files that are not ordinary pictures, such as stacks and 16-bit or multi-channel data."""

import json
from dataclasses import asdict, dataclass
from typing import Literal, NamedTuple

from ..errors import InputError

Scaling = Literal["collection", "image"]
Stack = Literal["automatic", "maximum", "mean", "first"]
Background = Literal["automatic", "white", "dark"]

Treatments = dict[str, str]
"""The conversions applied to a file for display. Maps each applicable key of TREATMENTS to a sentence."""

TREATMENTS = {
    "projected": "projected from a stack",
    "first_frame": "shown by the first of several pages or frames",
    "composited": "composited from channels",
    "rescaled": "rescaled to 8 bits",
    "part_of_set": "shown without the other files of a set",
    "tone_mapped": "tone-mapped from HDR",
    "no_data": "filled in where there is no data",
    "repaired": "repaired",
    "laid_on_dark": "shown on a dark background",
    "laid_on_white": "shown on a white background",
    "drawn": "drawn from vectors",
    "approximated": "drawn differently from a browser",
    "developed": "taken from camera raw",
}

UNLIKE_A_BROWSER = "It may look different in a browser"
"""The start of the sentence for the treatment "approximated"."""


class Levels(NamedTuple):
    """The sample values that are shown as black and as white. `kind` is "integer" or "float"."""

    kind: str
    black: float
    white: float


@dataclass(frozen=True)
class Display:
    """A display rule. The defaults suit a single file outside any collection.

    Attributes:
        scaling: Whether images with over 8 bits per sample share the collection's levels, or are scaled separately.
        channels: The channels to show, counted from 1: one as grey, or two or three as red, green and blue.
        stack: How to flatten a stack. Automatic is the maximum of a z-stack, and the first page of anything else.
        background: The colour behind transparent areas. Automatic is dark behind light marks, and otherwise white.
        levels: The collection's shared levels for each sample type that has been measured.
    """

    scaling: Scaling = "collection"
    channels: tuple[int, ...] = ()
    stack: Stack = "automatic"
    background: Background = "automatic"
    levels: tuple[Levels, ...] = ()

    def shared_levels(self, kind: str) -> Levels | None:
        return (
            next((levels for levels in self.levels if levels.kind == kind), None)
            if self.scaling == "collection"
            else None
        )

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Display":
        values = json.loads(text)
        values["channels"] = tuple(values.get("channels", ()))
        values["levels"] = tuple(Levels(*fields) for fields in values.get("levels", ()))
        return cls(**values)


def parse_channels(text: str) -> tuple[int, ...]:
    """Parse a list of channels such as "4,3,2". An empty string or "automatic" gives an empty tuple."""
    words = [] if text.strip() == "automatic" else text.replace(",", " ").split()
    if len(words) > 3 or not all(word.isdecimal() and 0 < int(word[:9]) < 10**5 for word in words):
        raise InputError(f"“{text}” is not a list of channels. Give up to three numbers from 1, such as 4,3,2.")
    return tuple(map(int, words))
