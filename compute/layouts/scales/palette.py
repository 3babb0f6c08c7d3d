"""Colours for categories, chosen to be distinguishable on both dark and light backgrounds."""

import numpy as np

PALETTE = np.frombuffer(
    bytes.fromhex(
        "e8383d 3d8bff 2fb84b f2d21b a463e8 ff8a1f 19c5d6 ff7ac8 a3683a b5e655"
        "1f4fb8 ffbf94 0b7d62 9e1750 cdb4ff 8a8a12 9fe8dc c926c0 6f8fa8 d9b36a"
    ),
    np.uint8,
).reshape(-1, 3)


def nth_colour(number: int) -> tuple[int, ...]:
    """Return the RGB colour of class `number`. Red and blue come first, and the colours repeat after twenty."""
    return tuple(PALETTE[number % len(PALETTE)].tolist())
