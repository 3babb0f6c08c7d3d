"""Leave out the folders and files that match a collection's patterns, and report how much that was.

The patterns, and the number of files that each left out at the last refresh, are rows of the table of tasks.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import PurePath
from unicodedata import normalize

from ..errors import InputError
from ..store.catalogue import Entry, touch
from ..store.database import transaction
from ..store.listing import Listing
from ..store.paths import readable, stored
from ..tasks.queue import add_task, drop_task, list_tasks
from ..wording import counted

_MOST_PATTERNS, _LONGEST_PATTERN = 200, 500


def exclusions(entry: Entry) -> list[str]:
    return list(list_tasks(entry.id, "exclusion"))


def valid_patterns(patterns: str | Iterable[str], root: PurePath) -> list[str]:
    """Tidy patterns as a user typed them, or raise InputError. A full path inside `root` becomes a relative one."""
    tidy, inside = [], root.as_posix().rstrip("/") + "/"
    for typed in [patterns] if isinstance(patterns, str) else patterns:
        pattern = readable(stored(typed)).strip().replace("\\", "/")
        if pattern.startswith((inside, "./")):
            pattern = "/" + pattern.removeprefix(inside).removeprefix("./")
        if len(pattern) > _LONGEST_PATTERN or "\0" in pattern:
            raise InputError(f"A pattern must be plain text of up to {_LONGEST_PATTERN} characters.")
        if pattern and (".." in pattern.split("/") or not pattern.strip("/.")):
            raise InputError(f"“{pattern}” names nothing inside the folder. Give a pattern such as drafts or 2020/raw.")
        tidy += [pattern.rstrip("/")] if pattern else []
    if len(tidy) > _MOST_PATTERNS:
        raise InputError(f"A collection can have up to {_MOST_PATTERNS} patterns. Use * to cover several names.")
    return list(dict.fromkeys(tidy))


def set_exclusions(entry: Entry, patterns: Sequence[str]) -> None:
    """Replace a collection's patterns with valid ones. They take effect at the next refresh."""
    with transaction():
        if (old := exclusions(entry)) != list(patterns):
            for pattern in old:
                drop_task(entry.id, "exclusion", pattern)
            for pattern in patterns:
                add_task(entry.id, "exclusion", pattern)
            touch(entry)


def pattern_finder(patterns: Sequence[str]) -> Callable[[str], str | None]:
    """Return a function that gives the pattern which leaves out a relative path, or None.

    A pattern without "/" is compared with each name in the path, and any other with the path from the top. Letter case
    is ignored, and a name such as "[old]" also matches itself.
    """
    folded = {pattern: _folded(pattern).removesuffix("/**") for pattern in patterns}

    def own_pattern(path: str) -> str | None:
        path = _folded(readable(stored(path)))
        for pattern, wanted in folded.items():
            texts = (path, f"/{path}") if "/" in pattern else (path.rpartition("/")[2],)
            if any(text == wanted or fnmatchcase(text, wanted) for text in texts):
                return pattern
        return None

    def find(path: str) -> str | None:
        folder = path.rstrip("/").rpartition("/")[0]
        return (find_for_folder(folder) if folder else None) or own_pattern(path.rstrip("/"))

    find_for_folder = cache(find)
    return find if patterns else lambda _: None


def without_excluded(entry: Entry, listing: Listing) -> Listing:
    """Return a listing without what the collection's patterns leave out, and record how much that is."""
    if not (tasks := list_tasks(entry.id, "exclusion")):
        return listing
    find = pattern_finder(list(tasks))
    found = {path: find(path) for path in listing.files}
    counts = Counter(found.values())
    with transaction():
        for pattern in (pattern for pattern, task in tasks.items() if task.details != counts[pattern]):
            add_task(entry.id, "exclusion", pattern, counts[pattern])
            touch(entry)
    return Listing(
        {path: status for path, status in listing.files.items() if not found[path]},
        {path: reason for path, reason in listing.unreadable.items() if path == "./" or not find(path)},
    )


def excluded_counts(entry: Entry) -> dict[str, int]:
    """Return the number of files that each pattern left out at the last refresh."""
    return {name: task.details for name, task in list_tasks(entry.id, "exclusion").items() if task.details is not None}


def exclusion_notes(counts: dict[str, int]) -> list[str]:
    return [f"The pattern “{name}” left out {counted(n, 'file') if n else 'nothing'}." for name, n in counts.items()]


def _folded(text: str) -> str:
    return normalize("NFC", text).casefold()
