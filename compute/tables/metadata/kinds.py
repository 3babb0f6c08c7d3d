"""Infer the type of each column in a table. An ambiguous column stays text, with a note for the user."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...wording import counted, listed
from ..columns import ColumnKind, join_tags
from . import doubts
from . import grids as headings
from .attempts import DATES, NUMBERS, Attempt, ValueType, is_missing
from .doubts import quoted
from .grids import Cell, TableOptions, cell_text
from .lists import parse_list
from .numbers import find_quantities

_USUAL_MARKS = {",": "point", "\t": "point", "": "point", ";": "comma"}
_NAMED_CELLS = 3


@dataclass(frozen=True)
class TypedColumn:
    """A column of a user's table, with its type decided.

    Values are floats, ISO dates or text, and None where missing, so that they can be stored as JSON. `set_aside` holds
    the row and text of each cell that does not fit the type. `is_chosen` is true if the user set the type.
    """

    name: str
    kind: ColumnKind
    values: list[Any]
    separator: str = ""
    unit: str = ""
    set_aside: list[tuple[int, str]] = field(default_factory=list)
    is_chosen: bool = False


def type_columns(
    columns: dict[str, list[Cell]],
    lines: list[int],
    delimiter: str,
    options: TableOptions,
    used_rows: Sequence[int] = (),
) -> tuple[list[TypedColumn], list[str]]:
    """Infer the type of each column, and return the columns and notes. `used_rows` are the rows with an image."""
    attempts = {
        name: _best_attempt(name, cells, options.types.get(name), [cells[row] for row in used_rows])
        for name, cells in columns.items()
    }
    complete = [attempt for attempt in attempts.values() if attempt and attempt.is_complete]
    typed, notes = [], []
    for name, cells in columns.items():
        chosen, attempt, outcome = options.types.get(name), attempts[name], None
        if attempt:
            convention = _convention(attempt, complete, delimiter, options)
            if convention is None:
                cell = attempt.two_ways() or ""
                notes.append(
                    f"“{name}” stays text because “{cell}” on line {lines[cells.index(cell)]} is ambiguous. "
                    f"Set {attempt.type.remedy} to {' or '.join(attempt.type.conventions)}."
                )
            elif reason := None if chosen else _objection(name, attempt, convention):
                notes.append(f"“{name}” stays text because {reason}. If it is a {attempt.type.kind}, set its type.")
            else:
                outcome = _parsed_column(name, cells, lines, attempt, convention)
        column, column_notes = outcome or _text_column(name, cells, chosen)
        typed.append(replace(column, is_chosen=column.kind == chosen))
        notes += column_notes
    return typed, notes


def _best_attempt(name: str, cells: list[Cell], chosen: ColumnKind | None, used: list[Cell]) -> Attempt | None:
    """Try a column as numbers and as dates, the likelier first. 20200304 is a date only under a date heading."""
    if chosen not in (None, "number", "date"):
        return None
    counts = Counter({cell: count for cell, count in Counter(cells).items() if not is_missing(cell)})

    def attempt(type_: ValueType) -> Attempt:
        quantities = find_quantities([cell for cell in cells if cell in counts]) if type_ is NUMBERS else None
        return Attempt(type_, counts, quantities, insist=bool(chosen))

    if chosen:
        return attempt(NUMBERS if chosen == "number" else DATES)
    tried = []
    for type_ in (DATES, NUMBERS) if headings.DATE.search(name) else (NUMBERS, DATES):
        tried.append(attempt(type_))
        if tried[-1].is_complete:
            return tried[-1]
    best = max(tried, key=lambda candidate: candidate.rows_read)
    is_code = best.type is NUMBERS and headings.IDENTIFIER.search(name)  # 12a among 11 and 13 is not a typo
    return best if not is_code and (best.fits_but_for_strays(used) or best.clash()) else None


def _convention(attempt: Attempt, complete: list[Attempt], delimiter: str, options: TableOptions) -> str | None:
    """Choose a convention from the column's values, the user's option, other columns or the delimiter, in order."""
    if (open_cell := attempt.two_ways()) is None:
        return attempt.best[0]
    if given := options.decimal if attempt.type is NUMBERS else options.dates:
        return given
    if attempt.has_both_conventions():
        return None
    shown = {other.best[0] for other in complete if other.type is attempt.type and len(other.best) == 1}
    if len(shown) == 1:
        return shown.pop()
    written_with = "comma" if "," in str(open_cell) else "point"
    return written_with if attempt.type is NUMBERS and _USUAL_MARKS.get(delimiter) == written_with else None


def _objection(name: str, attempt: Attempt, convention: str) -> str | None:
    if clash := attempt.clash():
        return f"{quoted(clash[0])} and {quoted(clash[1])} are written in different ways"
    if attempt.type is DATES:
        return doubts.are_spans(attempt.counts)
    return doubts.would_merge(name, attempt.parsed[convention])


def _parsed_column(
    name: str, cells: list[Cell], lines: list[int], attempt: Attempt, convention: str
) -> tuple[TypedColumn, list[str]]:
    parsed, odd = attempt.parsed[convention], set(attempt.odd_cells(convention))
    set_aside = [(row, cell_text(cell)) for row, cell in enumerate(cells) if cell in odd] if odd else []
    if attempt.type is DATES:
        notes = doubts.future_dates(name, parsed)
        parsed = {cell: date.isoformat(" ") for cell, date in parsed.items()}
    else:
        notes = doubts.day_counts(name, parsed.values()) if parsed else []
    unit = attempt.quantities.unit if attempt.quantities else ""
    if attempt.quantities:
        parts = attempt.quantities.parts
        if converted := next((cell for cell in parsed if cell in parts and parts[cell][1] != 1), None):
            notes.append(f"“{name}” is in {unit}, to which cells such as {quoted(converted)} were converted.")
        if (bare := next((cell for cell in parsed if cell not in parts), None)) is not None:
            notes.append(f"“{name}” is in {unit}, which is assumed for cells with no unit, such as {quoted(bare)}.")
    if set_aside:
        examples = [f"{quoted(text)} on line {lines[row]}" for row, text in set_aside[:_NAMED_CELLS]]
        notes.append(
            f"“{name}” is read as {attempt.type.kind}s, with {counted(len(set_aside), 'cell')} set aside"
            f"{', such as' if len(set_aside) > _NAMED_CELLS else ':'} {listed(examples)}."
        )
    values = [parsed.get(cell) for cell in cells]
    return TypedColumn(name, attempt.type.kind, values, unit=unit, set_aside=set_aside), notes


def _text_column(name: str, cells: list[Cell], chosen: ColumnKind | None) -> tuple[TypedColumn, list[str]]:
    values = [cell_text(cell) or None for cell in cells]
    filled = [value for value in values if value]
    if chosen not in ("text", "category"):
        if lists := _literal_lists(name, filled, insist=chosen == "tags"):
            values, separator = join_tags([lists.get(value or "") for value in values])
        else:
            separator = _tag_separator("tags" if chosen == "tags" else name, filled) or (
                ";" if chosen == "tags" else ""
            )
        if separator:
            tags = (tag.strip() for value in dict.fromkeys(values) if value for tag in value.split(separator))
            return TypedColumn(name, "tags", values, separator), doubts.near_duplicates(name, tags)
    distinct, most = dict.fromkeys(filled), max(12, min(len(filled) / 2, 200))
    kind: ColumnKind = "category" if len(distinct) < len(filled) and len(distinct) <= most else "text"
    kind = chosen if chosen in ("text", "category") else kind
    is_grouping = kind == "category" or (chosen != "text" and len(distinct) <= 2 * most)
    return TypedColumn(name, kind, values), doubts.near_duplicates(name, distinct) if is_grouping else []


def _literal_lists(name: str, values: list[str], *, insist: bool) -> dict[str, list[str]]:
    """Return the items of each value, if at least a third are written as lists. R writes a lone item unbracketed."""
    allow_bare = insist or bool(headings.LABEL.search(name))
    lists = {value: parse_list(value, allow_bare=allow_bare) for value in set(values) if value[-1] in "])}"}
    if not any(lists.values()) or 3 * sum(lists.get(value) is not None for value in values) < len(values):
        return {}
    return {
        value: items if (items := lists.get(value)) is not None else [] if is_missing(value) else [value]
        for value in set(values)
    }


def _tag_separator(name: str, values: list[str]) -> str:
    distinct = set(values)
    for separator in (mark for mark in ";|," if any(mark in value for value in distinct)):
        lists = [[tag.strip() for tag in value.split(separator)] for value in distinct]
        several = sum(len(tags) > 1 for tags in lists)
        if several and headings.TAGS.search(name):
            return separator
        # Without a tag-like heading, require short recurring items that vary in position (unlike "Paris, France").
        firsts = {tags[0] for tags in lists}
        others = {tag for tags in lists for tag in tags[1:]}
        recurring = sum(map(len, lists)) >= 2 * len(firsts | others)
        if 3 * several >= len(lists) > 0 and recurring and firsts & others and max(map(len, others)) <= 40:
            return separator
    return ""
