"""Decide whether an edited table refers to moved images by their former paths or by their current ones."""

from dataclasses import replace

import numpy as np

from ...wording import counted
from .assigning import assign_rows
from .parsing import Metadata


def with_former_paths(new: Metadata, old: Metadata, files: list[str]) -> Metadata:
    """Return the edited table, carrying over the former paths from its earlier version that it still uses.

    If files have swapped names, the table can be read either way. The reading that leaves more of the images' values
    unchanged is chosen, and a note says which.
    """
    before, by_former, by_present = (
        assign_rows(table.keys, table.lines, names).rows
        for table, names in ((old, old.known_as(files)), (new, old.known_as(files)), (new, files))
    )
    named = {file for file, row in zip(files, by_present.tolist(), strict=True) if row >= 0}
    former = {now: then for now, then in old.former_paths.items() if now not in named and then not in named}
    is_changed, present = by_former != by_present, set(files)
    is_reused = np.array([old.former_paths.get(file) in present for file in files], bool)
    is_taken = is_changed & (is_reused | np.isin(by_former, by_present[is_changed]))
    is_moved = np.array([file in old.former_paths and file not in former for file in files], bool)
    in_doubt = np.flatnonzero(is_moved & (by_former >= 0) & (before >= 0))
    if not is_taken[in_doubt].any():
        return replace(new, former_paths=former)
    earlier = {column.name: column.values for column in old.columns}
    pairs = [(earlier[column.name], column.values) for column in new.columns if column.name in earlier]

    def unchanged(rows: np.ndarray) -> int:
        return sum(was[before[n]] == now[rows[n]] for was, now in pairs for n in in_doubt if rows[n] >= 0)

    images, example = counted(len(in_doubt), "renamed image"), files[in_doubt[0]]
    if unchanged(by_former) > unchanged(by_present):
        former |= {files[n]: old.former_paths[files[n]] for n in in_doubt}
        note = f"The table seems to use the former names of {images}, such as “{former[example]}” for {example}."
    else:
        note = f"The table is assumed to use the current names of {images}, such as {example}, not their former ones."
    return replace(new, former_paths=former, notes=[note, *new.notes])
