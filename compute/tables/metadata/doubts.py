"""Detect signs that a column may be misread, and describe each in a note for the user."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta

from ...wording import listed
from . import grids as headings
from .grids import Cell, cell_text

_DECIMAL = re.compile(r"[1-9]\d*[.,]\d*[1-9]0*")
_SPAN = re.compile(r"(\d\d)(\d\d)[-/](\d\d)")
_NAMED_GROUPS, _FEWEST_UNNAMED_DATES = 3, 4
_DAY_ZERO = datetime(1899, 12, 30)


def quoted(cell: Cell) -> str:
    return f"“{cell_text(cell)[:40]}”"


def would_merge(name: str, numbers: Mapping[Cell, float]) -> str | None:
    """Return why cells such as the accession numbers 1975.1 and 1975.10 must stay text, or None."""
    decimals = [cell for cell in numbers if isinstance(cell, str) and _DECIMAL.fullmatch(cell)]
    if not any(cell.endswith("0") for cell in decimals) or headings.MEASURE.search(name):
        return None
    seen: dict[float, str] = {}
    for cell in decimals:
        if (other := seen.setdefault(numbers[cell], cell)) != cell:
            return f"{quoted(other)} and {quoted(cell)} would become one number"
    if headings.IDENTIFIER.search(name):
        return f"{quoted(next(cell for cell in decimals if cell.endswith('0')))} would lose its last zero as a number"
    return None


def are_spans(cells: Collection[Cell]) -> str | None:
    """Return why cells such as 1910-11 seem to be spans of years instead of months, or None."""
    spans = [match for cell in cells if isinstance(cell, str) and (match := _SPAN.fullmatch(cell))]
    lengths = [(int(span[3]) - int(span[2])) % 100 for span in spans]
    if 2 * len(spans) <= len(cells) or not all(0 < length <= 50 for length in lengths):
        return None
    # In the 2000s a month often exceeds the year's last two digits by chance, so that test skips those years.
    is_old = all(int(span[3]) > int(span[2]) and span[1] != "20" for span in spans)
    if set(lengths) == {1} or is_old or any(int(span[3]) > 12 for span in spans):
        return f"{quoted(spans[0][0])} looks like a span of years, and not a month"
    return None


def future_dates(name: str, dates: Mapping[Cell, datetime]) -> list[str]:
    """Return a note about dates in the future, which may be two-digit years placed in the wrong century."""
    now = datetime.now()
    future = [cell for cell, date in dates.items() if (date - now).days > 1]
    if not future:
        return []
    example = f"{quoted(future[0])} is read as {dates[future[0]]:%Y-%m-%d}"
    is_short = str(dates[future[0]].year) not in cell_text(future[0])
    remedy = " If the century is wrong, write the years with four digits." if is_short else ""
    return [f"“{name}” has dates in the future ({len(future):,}): {example}.{remedy}"]


def day_counts(name: str, numbers: Collection[float]) -> list[str]:
    """Return a note if a column's distinct numbers look like a spreadsheet's serial dates.

    The less the heading suggests a date, the narrower is the range of years in which nearly all of them must lie.
    """
    is_quantity = headings.MEASURE.search(name) or headings.IDENTIFIER.search(name)
    if headings.YEAR.search(name) and not is_quantity:
        first, last = 1910, 2064
    elif headings.DATE.search(name) or (headings.EVENT.search(name) and not is_quantity):
        first, last = 1954, 2064
    elif len(numbers) >= _FEWEST_UNNAMED_DATES and not is_quantity:
        first, last = 1995, datetime.now().year + 1
    else:
        return []
    low, high = ((datetime(year, 1, 1) - _DAY_ZERO).days for year in (first, last + 1))
    serials = [number for number in numbers if low <= number < high]
    if len(serials) < 0.9 * len(numbers):
        return []
    return [
        f"“{name}” is read as numbers, but they look like a spreadsheet's day counts: "
        f"{serials[0]:.10g} would be {_DAY_ZERO + timedelta(serials[0]):%Y-%m-%d}. "
        "If they are dates, format them as dates and save again."
    ]


def spelling_key(text: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]{1,9}(?=\w)", " ", text.casefold().rstrip(" .,;:"))


def near_duplicates(name: str, values: Iterable[str]) -> list[str]:
    """Return a note about values that differ only in case, spacing or final punctuation. They are not merged."""
    spellings = defaultdict(list)
    for value in dict.fromkeys(values):
        spellings[spelling_key(value)].append(quoted(value))
    if not (groups := [listed(group) for group in spellings.values() if len(group) > 1]):
        return []
    more = f"; and {len(groups) - _NAMED_GROUPS:,} more like these" if len(groups) > _NAMED_GROUPS else ""
    return [f"In “{name}”, these count as different values: {'; '.join(groups[:_NAMED_GROUPS])}{more}."]
