"""Parse numbers as people write them, such as 1,234.5 or 1 234,5, and with units, such as "22,2 g" or "$5"."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .grids import Cell, DecimalMark

LONGEST_NUMBER = 120
"""The longest text that is parsed as a number or date, because the patterns take quadratic time."""

_SPACES = " '’\u00a0\u202f\u2009"
_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_PATTERNS = {
    name: re.compile(
        rf"""(?P<whole>0|[1-9][0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+
             |[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}|(?=[{decimal}][0-9]))
            (?:[{decimal}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,3}})?""",
        re.VERBOSE,
    )
    for name, (decimal, group) in _MARKS.items()
}
_DRESSING = re.compile(r"([+-]?)\s*[$€£¥]?\s*([+-]?)(.+?)\s*(%|[$€£¥])?", re.DOTALL)
_PLAIN_CHARACTERS = str.maketrans("−－＋．，％０１２３４５６７８９", "--+.,%0123456789")
_MAX_EXACT_DIGITS = 15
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


def parse_number(text: str, mark: DecimalMark) -> float | None:
    """Parse a number, or return None. Text that a number would corrupt, like 007 or a 16-digit id, gives None."""
    if len(text) > LONGEST_NUMBER:
        return None
    if not text.isascii():
        text = text.translate(_PLAIN_CHARACTERS)
    if text.endswith("-"):
        text = "-" + text[:-1]
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if not (dressed := _DRESSING.fullmatch(text)):
        return None
    outer_sign, inner_sign, body, unit = dressed.groups()
    if (outer_sign and inner_sign) or not (parts := _PATTERNS[mark].fullmatch(body)):
        return None
    whole = re.sub(r"\D", "", parts["whole"])
    if len(whole) > _MAX_EXACT_DIGITS:
        return None
    value = float(f"{outer_sign}{inner_sign}{whole or 0}.{parts['fraction'] or 0}{parts['exponent'] or ''}")
    if not math.isfinite(value):
        return None
    return value / 100 if unit == "%" else value


@dataclass(frozen=True)
class Quantities:
    """A column's commonest unit, and for each convertible cell, its number as text and the conversion factor."""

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
    parts = {
        cell: (number, family[cell_unit] / family[unit])
        for cell, (number, cell_unit) in split.items()
        if cell_unit in family
    }
    return Quantities(unit, parts)


def _split(cell: Cell) -> tuple[str, str] | None:
    if not isinstance(cell, str) or len(cell) > LONGEST_NUMBER or not (match := _WITH_UNIT.fullmatch(cell)):
        return None
    number, space, unit = match.groups()
    if unit == "s" and not space and re.fullmatch(r"\d?\d?\d0", number):  # a decade
        return None
    is_word = space and unit[0].islower() and len(unit) > 1 and not _NO_UNIT.fullmatch(unit)  # as in "12 pages"
    return (number, unit) if unit in _KNOWN or is_word else None
