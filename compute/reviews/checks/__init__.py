"""Checks that find fixable faults in a chart. docs/review.md gives each check's rule and its accuracy."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...naturalness.spectrum import Spectrum
from .colours import merging_colours
from .finding import KINDS, Finding
from .legibility import faint_marks, faint_text, small_text, without_rings
from .marks import by_colour, find_marks
from .palette import find_palette
from .repetition import dominant_size, strong_patterns
from .sheet import Sheet
from .text import find_text

_MOST_OF_A_KIND, _MOST_PLACES = 3, 150


def check(pixels: np.ndarray, spectrum: Spectrum, viewing_width: int | None = None) -> list[Finding]:
    """Return the findings for an (h, w, 3) picture, given its standard spectrum.

    The worst finding of each kind comes first, in the order of KINDS, so that the first few are varied.
    """
    sheet = Sheet.of(pixels, viewing_width)
    with ThreadPoolExecutor(1) as thread:
        repeating = thread.submit(lambda: [*strong_patterns(sheet)] or [*dominant_size(sheet, spectrum)])
        texts = find_text(sheet)
        marks = by_colour(find_marks(sheet, texts), texts)
        texts = without_rings(texts, marks)
        findings = [
            *merging_colours(sheet, find_palette(sheet, texts, marks)),
            *faint_text(sheet, texts),
            *small_text(sheet, texts),
            *faint_marks(marks),
            *repeating.result(),
        ]
    by_kind = [[finding for finding in findings if finding.kind == kind] for kind in KINDS]
    return [
        replace(of_kind[rank], places=tuple(map(sheet.in_original, of_kind[rank].places[:_MOST_PLACES])))
        for rank in range(_MOST_OF_A_KIND)
        for of_kind in by_kind
        if rank < len(of_kind)
    ]
