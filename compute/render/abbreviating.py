"""Fit a set of labels into their room, without cutting off the part that tells two of them apart."""

from collections.abc import Sequence
from itertools import pairwise

from .lettering import fitted, text_width


def told_apart(texts: Sequence[str], room: float, size: float) -> list[str]:
    """Shorten each text to one line of `room` points. Where two begin alike, the middle is cut in place of the end."""
    ordered = sorted(set(texts))
    shared = dict.fromkeys(ordered, 0)
    for one, other in pairwise(ordered):
        length = next((n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), len(one))
        shared[one], shared[other] = max(shared[one], length), length
    return [_shortened(text, shared[text], room, size) for text in texts]


def wrapped(text: str, room: float, size: float) -> list[str]:
    """Break a text into lines of at most `room` points, between words where that is possible."""
    lines = [""]
    for word in text[:400].split():
        if text_width(longer := f"{lines[-1]} {word}".lstrip(), size) <= room:
            lines[-1] = longer
            continue
        lines += [""] * bool(lines[-1])
        for letter in word:
            lines += [""] * (bool(lines[-1]) and text_width(lines[-1] + letter, size) > room)
            lines[-1] += letter
    return lines


def _shortened(text: str, shared: int, room: float, size: float) -> str:
    short = fitted(text, room, size)
    if text_width(text, size) <= room or len(short) > shared + 3:
        return short
    # Keep the word in which the texts first differ or, if that word is long, its last letters before the difference.
    differs = min(shared, len(text) - 1)
    start = max(text.rfind(" ", 0, differs) + 1, differs - max(len(short) // 3, 1))
    tail = fitted(text[start:], 0.6 * room, size)
    if len(tail) <= differs - start + 1 and tail.endswith("…"):
        tail = fitted(text[differs:], 0.6 * room, size)
    head = fitted(text[:start], room - text_width(f"… {tail}", size), size).rstrip("… ")
    return f"{head}…{' ' * (text[start - 1] == ' ')}{tail}" if start else short
