"""Find colours that most people can distinguish, but that merge with colour blindness or in greyscale print."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..vision import VISIONS, Vision, contrast_ratio, difference, from_lab, hex_code, simulate, to_lab
from .finding import Finding, Kind
from .palette import Swatch
from .sheet import Sheet

_DISTINCT, _NEARBY = 15.0, 30.0
_MERGED: dict[Vision, float] = {"deutan": 8.0, "protan": 8.0, "tritan": 8.0, "grey": 3.0}
_SAFETY = 1.5  # a suggested colour must exceed the merging threshold by this factor
_MOST_COLOURS = 12
_MOST_FINDINGS: dict[tuple[Vision, ...], int] = {("deutan", "protan", "tritan"): 3, ("grey",): 1}
_STEPS = np.array(list(product(range(-48, 49, 6), range(-40, 41, 20), range(-40, 41, 20))), np.float32)


def merging_colours(sheet: Sheet, palette: list[Swatch]) -> Iterator[Finding]:
    """Yield a finding for each pair of colours that merges, closest first. Each colour is changed at most once."""
    if len(palette := palette[:_MOST_COLOURS]) < 2:
        return
    colours = np.array([swatch.colour for swatch in palette])
    is_distinct = np.triu(difference(colours[:, None], colours) >= _DISTINCT)
    gaps = {vision: _gaps(colours, colours, vision) for vision in VISIONS}
    proposed, changed = colours.copy(), set[int]()
    for visions, most in _MOST_FINDINGS.items():
        least = np.min([gaps[vision] for vision in visions], axis=0)
        pairs = sorted(np.argwhere(is_distinct & (least < 1)).tolist(), key=lambda pair: least[*pair])
        limit = len(changed) + most
        for major, minor in pairs:
            if len(changed) < limit and not changed & {major, minor}:
                changed.add(minor)
                merged = sorted((v for v in visions if gaps[v][major, minor] < 1), key=lambda v: gaps[v][major, minor])
                better = _nearby_colour(sheet, colours[minor], np.delete(proposed, minor, axis=0), merged)
                proposed[minor] = colours[minor] if better is None else better
                yield _finding(palette[major], palette[minor], merged, better)


def _finding(major: Swatch, minor: Swatch, visions: list[Vision], better: np.ndarray | None) -> Finding:
    kept, changed = hex_code(major.colour), hex_code(minor.colour)
    remedy = "label them, or add a shape or pattern" if better is None else f"change {changed} to {hex_code(better)}"
    where = "in grey print" if visions == ["grey"] else f"with {' or '.join(VISIONS[vision] for vision in visions)}"
    message = f"{kept} and {changed} look alike {where.replace(' vision or', ' or')}: {remedy}."
    kind: Kind = "grey-print" if visions == ["grey"] else "colour-vision"
    return Finding(kind, message, minor.places + major.places, visions[0])


def _gaps(first: np.ndarray, second: np.ndarray, vision: Vision) -> np.ndarray:
    """Return the differences between two sets of colours under a simulated vision, scaled so that below 1 merges."""
    return difference(simulate(first, vision)[:, None], simulate(second, vision)) / _MERGED[vision]


def _nearby_colour(sheet: Sheet, colour: np.ndarray, others: np.ndarray, merged: list[Vision]) -> np.ndarray | None:
    """Return the nearest colour that merges with none of `others` for any viewer and keeps enough page contrast.

    A colour that also works in greyscale print is preferred. Returns None if there is no suitable colour.
    """
    candidates = from_lab(to_lab(colour) + _STEPS)
    needed = min(3.0, float(contrast_ratio(colour, sheet.page)))
    candidates = candidates[contrast_ratio(candidates, sheet.page) >= needed - 0.01]
    candidates = candidates[difference(candidates, colour) <= _NEARBY]
    works = {vision: _gaps(candidates, others, vision).min(axis=1) >= _SAFETY for vision in VISIONS}
    for_people = works["deutan"] & works["protan"] & works["tritan"]
    for is_good in (for_people & works["grey"], works["grey"] if merged == ["grey"] else for_people):
        if is_good.any():
            return np.asarray(candidates[is_good][difference(candidates[is_good], colour).argmin()])
    return None
