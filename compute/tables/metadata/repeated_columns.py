"""Unfold a table that repeats its file column for each picture of a record, as Tropy's export does."""

from collections import defaultdict
from dataclasses import replace

from .file_column import FileColumn
from .grids import Grid, cell_at, cell_text, check_size
from .loose_matching import LooseMatcher
from .matching import IMAGE_NAME


def unfolded(choice: FileColumn, matcher: LooseMatcher) -> Grid | None:
    """Return a grid with a row for each picture, or None if the file column's heading is not repeated for others.

    Headings that are repeated as often as the file column describe single pictures. All others describe the record.
    """
    if choice.header is None or not choice.heading:
        return None
    grid, places = choice.grid, defaultdict(list)
    for position, cell in enumerate(grid.rows[choice.header]):
        places[" ".join(cell_text(cell).split())].append(position)
    files, body = places[choice.heading], grid.rows[choice.header + 1 :]
    later = (
        name
        for row in body
        for n in files[1:]
        if (name := cell_text(cell_at(row, n))) not in ("", cell_at(row, files[0]))
    )
    if len(files) < 2 or not any(IMAGE_NAME.search(name) or matcher.find(name)[0] for name in later):
        return None
    repeated = {group[0]: group for heading, group in places.items() if heading and len(group) == len(files)}
    dropped = {position for group in repeated.values() for position in group[1:]}
    rows, lines = [], []
    for number, (row, line) in enumerate(zip(grid.rows, grid.lines, strict=True)):
        is_record = number > choice.header and row != grid.rows[choice.header]
        turns = [turn for turn, position in enumerate(files) if is_record and cell_at(row, position) != ""]
        for turn in turns or [0]:
            rows.append(
                [cell_at(row, repeated[n][turn] if n in repeated else n) for n in range(len(row)) if n not in dropped]
            )
            lines.append(line)
        check_size(len(rows), len(rows[-1]))
    note = f"The column “{choice.heading}” appears {len(files):,} times. Every picture in a row gets that row's values."
    return replace(grid, rows=rows, lines=lines, notes=[*grid.notes, note])
