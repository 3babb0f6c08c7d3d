"""Numbers that are written with their unit, such as "22,2 g"."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .grids import Cell
from .numbers import LONGEST_NUMBER

_CONVERTIBLE: tuple[dict[str, float], ...] = (
    {"nm": 1e-9, "µm": 1e-6, "μm": 1e-6, "um": 1e-6, "mm": 1e-3, "cm": 0.01, "m": 1, "km": 1e3},
    {"µg": 1e-6, "μg": 1e-6, "mg": 1e-3, "g": 1, "kg": 1e3},
    {"µl": 1e-6, "µL": 1e-6, "ml": 1e-3, "mL": 1e-3, "l": 1, "L": 1},
    {"ms": 1e-3, "s": 1, "sec": 1, "min": 60, "h": 3600},
)
_OTHERS = "in ft lb lbs oz px dpi ppi ppm fps x × ° °C °F Å kV mV mA mW Hz kHz MHz Pa kPa nM µM μM mM kB KB MB GB MP"
_KNOWN = {*_OTHERS.split(), *(unit for family in _CONVERTIBLE for unit in family)}
_WITH_UNIT = re.compile(r"([-+−]?[\d.,][\d.,'’\s]*?)(\s*)((?:[^\W\d_]|[°×])(?:[^\W\d_]|[/²³°]|(?<=m)[23]){0,11})\.?")
_NO_UNIT = re.compile(r"bce?|ad|ce|bp|ah|or|to|ca|circa|am|pm|jh", re.IGNORECASE)
_SAMPLED = 200


@dataclass(frozen=True)
class Quantities:
    """A column's usual unit, and for each cell that can be given in it, the number's text and the factor."""

    unit: str
    parts: dict[Cell, tuple[str, float]]


def find_quantities(cells: Sequence[Cell]) -> Quantities | None:
    """Split the cells into number and unit, if most have one. Metric units of one kind are converted."""
    sample = cells[:: max(len(cells) // _SAMPLED, 1)]
    if 2 * sum(_split(cell) is not None for cell in sample) <= len(sample):
        return None
    split = {cell: pair for cell in dict.fromkeys(cells) if (pair := _split(cell))}
    ((unit, _),) = Counter(split[cell][1] for cell in cells if cell in split).most_common(1)
    family = next((family for family in _CONVERTIBLE if unit in family), {unit: 1.0})
    parts = {cell: (number, family[own] / family[unit]) for cell, (number, own) in split.items() if own in family}
    return Quantities(unit, parts)


def _split(cell: Cell) -> tuple[str, str] | None:
    if not isinstance(cell, str) or len(cell) > LONGEST_NUMBER or not (match := _WITH_UNIT.fullmatch(cell)):
        return None
    number, space, unit = match.groups()
    if unit == "s" and not space and re.fullmatch(r"\d?\d?\d0", number):  # a decade
        return None
    is_word = space and unit[0].islower() and len(unit) > 1 and not _NO_UNIT.fullmatch(unit)  # as in "12 pages"
    return (number, unit) if unit in _KNOWN or is_word else None
