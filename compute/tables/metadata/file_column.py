"""Find the column of a table that names the images, and the table's header row."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from . import grids as headings
from .grids import MAX_CELL_LENGTH, Grid, cell_at, cell_text
from .loose_matching import LooseMatcher
from .matching import IMAGE_NAME, fold

_ROWS_TRIED, _TOP_ROWS = 3000, 50
_RIVAL_SHARE = 0.8


@dataclass(frozen=True)
class FileColumn:
    """A column that names some images. `found` maps each sampled row that matched to the images that it names."""

    grid: Grid
    position: int
    header: int | None
    heading: str
    found: dict[int, list[int]]
    count: int
    has_extensions: bool

    @property
    def name(self) -> str:
        return self.heading or f"column {self.position + 1}"

    @property
    def signs(self) -> tuple[bool, bool, bool]:
        """Other evidence for this column: it has file extensions, a file-like heading, and any heading at all.

        A heading of just "id" is not file-like, because such a column may only number the rows.
        """
        is_telling = headings.is_file_heading(self.heading) and self.heading.casefold() != "id"
        return self.has_extensions, is_telling, bool(self.heading)

    @property
    def merit(self) -> tuple[int, ...]:
        is_likely = any(self.signs[:2]) or bool(headings.IDENTIFIER.search(self.heading))
        return is_likely, self.count, *self.signs, -self.position

    def is_rivalled_by(self, other: "FileColumn") -> bool:
        """Return whether another column fits about as well, but would assign some image a different row."""
        if other.grid is not self.grid or other.signs != self.signs or other.count < _RIVAL_SHARE * self.count:
            return False
        shared_rows = self.found.keys() & other.found.keys()
        return not shared_rows or any(self.found[row] != other.found[row] for row in shared_rows)


def choose_file_column(grids: list[Grid], matcher: LooseMatcher, wanted: str | None) -> tuple[FileColumn, str | None]:
    """Return the best file column and the name of any close rival. Raise InputError if none names an image."""
    columns = [(grid, position) for grid in grids for position in range(max(map(len, grid.rows)))]
    candidates = _candidates(columns, matcher, wanted, _ROWS_TRIED)
    if not any(
        5 * len(choice.found) >= min(len(choice.grid.rows), _ROWS_TRIED) and choice.merit[0] for choice in candidates
    ):
        # If the images are a small part of a large table, the sample may have missed them, so try all rows.
        large = [(grid, position) for grid, position in columns if len(grid.rows) > _ROWS_TRIED]
        hit = {(id(choice.grid), choice.position) for choice in candidates}
        again = [(grid, n) for grid, n in large if (id(grid), n) in hit or _may_be_keys(grid, n, wanted)]
        candidates = [choice for choice in candidates if len(choice.grid.rows) <= _ROWS_TRIED]
        candidates += _candidates(again, matcher, wanted, None)
    if not candidates:
        raise InputError(_why_none(grids, matcher.files, wanted))
    best = max(candidates, key=lambda choice: choice.merit)
    return best, next((other.name for other in candidates if other is not best and best.is_rivalled_by(other)), None)


def _candidates(
    columns: list[tuple[Grid, int]], matcher: LooseMatcher, wanted: str | None, most_rows: int | None
) -> list[FileColumn]:
    considered = (_consider(grid, position, matcher, most_rows, is_wanted=bool(wanted)) for grid, position in columns)
    return [
        choice
        for choice in considered
        if choice and (not wanted or fold(choice.name) == fold(" ".join(wanted.split())))
    ]


def _texts(grid: Grid, position: int, most_rows: int | None) -> dict[int, str]:
    """Return a column's cells by row: those at the top, and an even sample of the rest."""
    total = len(grid.rows)
    rows = (*range(min(_TOP_ROWS, total)), *range(0, total, -(-total // (most_rows or total))))
    rows = tuple(row for row in rows if row or not grid.has_header)
    return {row: cell_text(cell_at(grid.rows[row], position))[:MAX_CELL_LENGTH] for row in rows}


def _may_be_keys(grid: Grid, position: int, wanted: str | None) -> bool:
    texts = list(_texts(grid, position, _ROWS_TRIED).values())
    top = [cell_text(cell_at(row, position)) for row in grid.rows[:_TOP_ROWS]]
    if wanted:
        return fold(wanted) in (*map(fold, top), f"column {position + 1}")
    filled = list(filter(None, texts))
    is_unique = len(set(filled)) > 0.9 * len(filled) and sum(" " in text for text in filled) < len(filled) / 2
    return is_unique or any(map(IMAGE_NAME.search, filled)) or any(map(headings.is_file_heading, top[:5]))


def _consider(
    grid: Grid, position: int, matcher: LooseMatcher, most_rows: int | None, *, is_wanted: bool
) -> FileColumn | None:
    """Evaluate a column by how many of its cells name distinct images. Return None if it is not a candidate."""
    texts = _texts(grid, position, most_rows)
    repeats = Counter(filter(None, texts.values()))
    images = {text: _images(matcher, text, may_be_record=count == 1) for text, count in repeats.items()}
    images_by_row = {row: images[text] for row, text in texts.items() if text and images[text]}
    if not images_by_row:
        return None
    header = 0 if grid.has_header else _header_row(grid, texts, before=min(images_by_row))
    heading = "" if header is None else " ".join(cell_text(cell_at(grid.rows[header], position)).split())
    named = {texts[row] for row in images_by_row}
    if not is_wanted and all(map(str.isdigit, named)) and 2 * len(named) < len(texts):
        # Ratings of 1 to 5 do not name 1.jpg to 5.jpg. The ids of a catalogue may name a few images, though.
        are_ids = len(repeats) > 0.9 * repeats.total() and 2 * len(named) >= len(matcher.files)
        is_called_id = headings.IDENTIFIER.search(heading) and 3 * len(repeats) > repeats.total()
        if not (are_ids or is_called_id or headings.is_file_heading(heading)):
            return None
    certain = {tuple(images[text]) for text in named if not _is_ambiguous(matcher, text)}
    has_extensions = any("." in text and not text.replace(".", "").isdigit() for text in named)
    count = len(certain) * len(grid.rows) // (len(texts) + grid.has_header)
    return FileColumn(grid, position, header, heading, images_by_row, count, has_extensions)


def _images(matcher: LooseMatcher, cell: str, *, may_be_record: bool) -> list[int]:
    images = []
    for name in matcher.names(cell):
        matches = matcher.find(name)[0] or matcher.by_stem(name) or matcher.by_number(name)
        images += matches or (matcher.by_record(name) if may_be_record else [])
    return images


def _is_ambiguous(matcher: LooseMatcher, cell: str) -> bool:
    return not matcher.are_one_picture(matcher.find(cell)[0])


def _header_row(grid: Grid, texts: dict[int, str], *, before: int) -> int | None:
    """Find the row that looks most like a header. Above the data there may also be titles and notes."""

    def merit(row: int) -> tuple[bool, int, int]:
        filled = sum(cell != "" for cell in grid.rows[row])
        return headings.is_file_heading(texts[row]) and filled > 1, filled, -row

    rows = [row for row in range(min(before, _TOP_ROWS)) if not IMAGE_NAME.search(texts[row])]
    return max(rows, key=merit, default=None)


def _why_none(grids: list[Grid], files: Sequence[str], wanted: str | None) -> str:
    if all(len(grid.rows) == 1 and not any(IMAGE_NAME.search(cell_text(c)) for c in grid.rows[0]) for grid in grids):
        return "It has only a header, and no rows. Export it again with a row for each image."
    subject = f"No column “{wanted}”" if wanted else "None of its columns"
    example = next(filter(IMAGE_NAME.search, files), "photo.jpg")
    causes = [note for grid in grids for note in grid.notes if note.startswith("Formulas")]
    return " ".join([f"{subject} names any of the images. It needs a column of names such as {example}.", *causes[:1]])
