"""Turn the channels or bands of a scientific image into colours."""

from collections.abc import Sequence

import numpy as np

from ...wording import listed
from ..picture import Reading

Colour = tuple[int, int, int]

_NAMES: dict[Colour, str] = {  # in ImageJ's order
    (255, 0, 0): "red",
    (0, 255, 0): "green",
    (0, 0, 255): "blue",
    (255, 255, 255): "grey",
    (0, 255, 255): "cyan",
    (255, 0, 255): "magenta",
    (255, 255, 0): "yellow",
}


def choose_channels(
    count: int, stated: Sequence[Colour | None], reading: Reading, *, are_bands: bool
) -> dict[int, Colour]:
    """Choose which of `count` channels to show and in which colours, and record the choice in `reading`.

    The user's choice has priority. Otherwise, up to seven channels are all shown, in the colours `stated` by the file
    or else in those of ImageJ's colours that are left. With more channels, or with the bands of a map,
    the first three are shown as red, green and blue.
    """
    wanted, lacking = reading.display.channels, ""
    if wanted and max(wanted) > count:
        wanted, lacking = (), f" It has no channel {max(wanted)}."
    if len(wanted) == 1:
        chosen = [(wanted[0] - 1, (255, 255, 255))]
    elif wanted:
        chosen = list(zip((number - 1 for number in wanted), _NAMES, strict=False))
    elif are_bands or count > len(_NAMES):
        chosen = list(zip(range(min(count, 3)), _NAMES, strict=False))
    else:
        stated = stated if len(set(stated)) > 1 and len(stated) == count else [None] * count
        unused = (colour for colour in _NAMES if colour not in stated)
        chosen = [(number, colour or next(unused)) for number, colour in enumerate(stated)]
    shown = listed([f"{number + 1} as {_NAMES.get(colour, '#' + bytes(colour).hex())}" for number, colour in chosen])
    reading.treatments["composited"] = f"Of {count:,} {'bands' if are_bands else 'channels'}: {shown}.{lacking}"
    colours: dict[int, Colour] = {}
    for number, colour in chosen:  # a channel may be chosen twice
        red, green, blue = np.maximum(colours.get(number, 0), colour).tolist()
        colours[number] = red, green, blue
    return colours


def composite(planes: np.ndarray, colours: Sequence[Colour]) -> np.ndarray:
    """Blend (h, w, channels) uint8 planes additively, each in its colour. Return (h, w, 3) uint8."""
    total = np.zeros((*planes.shape[:2], 3), np.uint16)
    for number, colour in enumerate(colours):
        for primary in np.flatnonzero(colour):
            total[..., primary] += planes[..., number] * np.uint16(colour[primary]) // 255
    return total.clip(0, 255).astype(np.uint8)
