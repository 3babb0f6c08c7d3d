"""Find text and thin marks with too little contrast according to WCAG 2, and text that is too small."""

from collections.abc import Iterator

import numpy as np

from ..vision import contrast_ratio, difference, hex_code, with_contrast
from .finding import Finding
from .marks import Mark
from .sheet import Sheet
from .text import Text

SMALLEST_FONT = 9
_TEXT_RATIO, _LARGE_TEXT_RATIO, _MARK_RATIO = 4.5, 3.0, 3.0
_LARGE_FONT, _CAPITAL_SHARE = 22, 0.73  # WCAG's large text is 24 px, which is measured to within 2
_TOLERANCE = 0.94  # the fraction of a ratio to require, as anti-aliased colours are read inexactly
_CLOUD, _WATERMARK = 10, 6.0  # the fewest marks in a cloud; the colour difference below which marks are decoration
_SOLID_HEIGHT = 13  # letters this tall have some pixels in their full colour


def faint_text(sheet: Sheet, texts: list[Text]) -> Iterator[Finding]:
    groups: dict[tuple[float, str], list[tuple[Text, np.ndarray]]] = {}
    for text, ink in zip(texts, _true_inks(texts), strict=True):
        needed = _LARGE_TEXT_RATIO if _font_size(text, sheet) >= _LARGE_FONT else _TEXT_RATIO
        if text.height >= 6 and contrast_ratio(ink, text.ground) < _TOLERANCE * needed:
            groups.setdefault((needed, hex_code(text.ground // 32)), []).append((text, ink))
    for (needed, _), members in groups.items():
        if len(members) >= 3 or any(text.box.width >= 2.5 * text.box.height for text, _ in members):
            members.sort(key=lambda member: -member[0].length)
            longest, ink = members[0]
            message = f"Text {_advice(ink, longest.ground, needed)}"
            yield Finding("text-contrast", message, tuple(text.box for text, _ in members))


def small_text(sheet: Sheet, texts: list[Text]) -> Iterator[Finding]:
    """Find text smaller than SMALLEST_FONT. Several words are required, as one like "sum" has no tall letter."""
    small = [text for text in texts if _font_size(text, sheet) < SMALLEST_FONT - 0.5]
    small.sort(key=lambda text: -text.length)
    is_much = len(small) >= max(3, min(len(texts) / 4, 8)) and sum(text.length / text.height for text in small) >= 10
    if is_much or any(text.box.width >= 14 * text.height for text in small):
        size = np.median([_font_size(text, sheet) for text in small])
        message = (
            f"Text is about {size:.0f} px high when the picture is {sheet.viewing_width:,} px wide: "
            f"make it {SMALLEST_FONT} px at least, or better 12."
        )
        yield Finding("small-text", message, tuple(text.box for text in small))


def faint_marks(groups: list[list[Mark]]) -> Iterator[Finding]:
    """Yield one finding per hue for marks with too little contrast, naming that hue's most used shade."""
    faint = [group for group in groups if contrast_ratio(group[0].ink, group[0].ground) < _TOLERANCE * _MARK_RATIO]
    faint = [group for group in faint if difference(group[0].ink, group[0].ground) >= _WATERMARK]
    while faint:
        ink, ground = faint[0][0].ink, faint[0][0].ground
        shades = [group for group in faint if _is_shade(group[0].ink - ground, ink - ground)]
        faint = [group for group in faint if group not in shades]
        places = tuple(mark.box for group in shades for mark in group)
        yield Finding("mark-contrast", f"A line or small mark {_advice(ink, ground, _MARK_RATIO)}", places)


def without_rings(texts: list[Text], groups: list[list[Mark]]) -> list[Text]:
    """Drop short "words" that have the colour of a cloud of marks, as they are really touching ring markers."""
    clouds = [group[0].ink - group[0].ground for group in groups if len(group) >= _CLOUD]
    return [
        text
        for text in texts
        if text.length >= 5 * text.height or not any(_is_shade(text.ink - text.ground, cloud) for cloud in clouds)
    ]


def _is_shade(offset: np.ndarray, other: np.ndarray) -> bool:
    """Return whether two colours, each given as an offset from the background, differ only in strength."""
    return bool(offset @ other >= 0.995 * np.linalg.norm(offset) * np.linalg.norm(other))


def _advice(ink: np.ndarray, ground: np.ndarray, needed: float) -> str:
    return (
        f"in about {hex_code(ink)} on {hex_code(ground)} has a contrast of {contrast_ratio(ink, ground):.1f}:1 "
        f"and needs {needed:g}:1: try {hex_code(with_contrast(ink, ground, needed))}."
    )


def _font_size(text: Text, sheet: Sheet) -> float:
    return text.height / _CAPITAL_SHARE / sheet.density


def _true_inks(texts: list[Text]) -> Iterator[np.ndarray]:
    """Estimate each text's true colour, since anti-aliasing leaves no pixel of a small word at full strength.

    A small word takes the colour of the strongest similar text of which it could be a thinner rendering.
    """
    offsets = np.array([text.ink - text.ground for text in texts]).reshape(-1, 3)
    grounds, strengths = np.array([text.ground for text in texts]).reshape(-1, 3), np.linalg.norm(offsets, axis=1)
    for text, offset, strength in zip(texts, offsets, strengths, strict=True):
        if text.height < _SOLID_HEIGHT:
            is_like = (np.abs(grounds - text.ground).max(axis=1) <= 12) & (
                offsets @ offset >= 0.98 * strengths * strength
            )
            strongest = strengths[is_like & (strengths <= strength / 0.75)].max()
            offset = offset * strongest / strength / min(1, 0.55 + 0.05 * text.height)
        yield (text.ground + offset).clip(0, 255)
