"""Update the paths in saved views after files or folders are moved, so that the views show the same images."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ..errors import InputError
from ..options import as_text, listed_names
from ..store.catalogue import IS_SHOWN, Entry
from ..store.database import connection
from ..store.former_paths import folder_of, main_destination
from ..store.paths import readable
from ..tables.filters import Clause, parse_filter, write_filter
from ..tables.metadata.matching import fold
from .saved_views import saved_views


def update_saved_views(entry: Entry, moves: Mapping[str, str]) -> None:
    """Rewrite the paths in a collection's saved views. Call this after the catalogue has been updated.

    `moves` maps each old path to its new path.
    """
    renaming = _Renaming(entry, moves)
    for name, view in saved_views(entry).items() if moves else ():
        with suppress(InputError):  # a filter that cannot be parsed is left unchanged
            if (query := renaming.of_query(view.query)) != view.query:
                statement = "UPDATE saved_views SET query = ? WHERE collection = ? AND name = ?"
                connection().execute(statement, [json.dumps(query), entry.id, name])


class _Renaming:
    def __init__(self, entry: Entry, moves: Mapping[str, str]) -> None:
        self._entry, self._moves = entry, moves

    def of_query(self, query: dict[str, str]) -> dict[str, str]:
        changed = dict(query)
        for option in query.keys() & {"filter", *([] if query.get("learn_from") else ["learn_filter"])}:
            clauses = parse_filter(query[option])
            if (renamed := list(map(self._of_clause, clauses))) != clauses:
                changed[option] = write_filter(renamed)
        for option in query.keys() & {"more", "fewer"}:
            changed[option] = as_text(tuple(self._moves.get(file, file) for file in listed_names(query[option])))
        if "example" in query:
            changed["example"] = self._moves.get(query["example"], query["example"])
        return changed

    def _of_clause(self, clause: Clause) -> Clause:
        column = clause.column.casefold()
        if column not in ("file", "folder"):
            return clause
        if clause.test.endswith("~"):
            values = (self._of_part(value, is_folder=column == "folder") for value in clause.values)
        elif column == "folder":
            values = (self._of_folder(value) for value in clause.values)
        else:
            values = (self._moves.get(value, value) for value in clause.values)
        return replace(clause, values=tuple(values))

    def _of_folder(self, folder: str) -> str:
        """Return a folder's new name. A folder that still contains any of its images keeps its name."""
        spellings = {old for old in map(folder_of, self._moves) if fold(old) == fold(folder)}
        old = folder if folder in spellings or len(spellings) != 1 else spellings.pop()
        destination = main_destination(self._moves.items(), old)
        return folder if destination is None or old in map(folder_of, self._unmoved) else destination

    def _of_part(self, text: str, *, is_folder: bool) -> str:
        """Return the new text for a "contains" filter on paths, if no file that matched `text` still matches it."""

        def holds(path: str, part: str) -> bool:
            return fold(part) in fold(folder_of(path) if is_folder else path)

        matched = {old: new for old, new in self._moves.items() if holds(old, text)}
        if not matched or any(holds(path, text) for path in (*matched.values(), *self._unmoved)):
            return text
        before, after = _differing_parts(*next(iter(matched.items())))
        candidate = text.replace(before, after) if before and before in text else after
        return candidate if candidate and all(holds(new, candidate) for new in matched.values()) else text

    @cached_property
    def _unmoved(self) -> set[str]:
        query = f"SELECT path FROM images WHERE collection = ? AND {IS_SHOWN}"
        return {readable(path) for (path,) in connection().execute(query, [self._entry.id])} - {*self._moves.values()}


def _differing_parts(old: str, new: str) -> tuple[str, str]:
    """Return two paths with their common leading and trailing components removed."""
    before, after = old.split("/"), new.split("/")
    for end in (0, -1):
        while before and after and before[end] == after[end]:
            before.pop(end)
            after.pop(end)
    return "/".join(before), "/".join(after)
