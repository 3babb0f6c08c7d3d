"""Give each image the rows of a table that are about it, and say where that took a guess."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...wording import counted
from .loose_matching import LooseMatcher
from .matching import STRAY_BYTE

_GUESSES = {
    "formats": "Matched by a name that several formats of one picture share",
    "latin": "Matched by reading the name on disk as Latin-1",
    "by_stem": "Matched although the extension differs",
    "by_number": "Matched although the zeros in front of a number differ",
    "by_record": "Matched as one of several images of a record",
}


@dataclass(frozen=True)
class UnmatchedRow:
    line: int
    key: str
    reason: str


@dataclass(frozen=True)
class Assignment:
    """`rows` has each image's first row, or -1. `further` has the later rows of those images that have several."""

    rows: np.ndarray
    further: dict[int, list[int]]
    unmatched: list[UnmatchedRow]
    notes: list[str]


def assign_rows(
    keys: Sequence[str], lines: Sequence[int], files: Sequence[str], *, one_each: bool = False
) -> Assignment:
    """Match a table's file column to files. With `one_each`, an image's later rows are left unmatched.

    A row that names a file outright goes first. Each looser way is then tried on the images that have no row yet.
    """
    work = _Assigner(LooseMatcher(files), lines, one_each)
    names = [(row, name) for row, key in enumerate(keys) for name in work.matcher.names(key)]
    found = [work.matcher.find(name) for _, name in names]
    for place in sorted(range(len(names)), key=lambda place: (found[place][1], len(found[place][0]))):
        (row, name), images = names[place], found[place][0]
        if len(images) == 1:
            work.give(row, name, images, "latin" if STRAY_BYTE.search(files[images[0]]) else "")
        elif images and work.matcher.are_one_picture(images):
            work.give(row, name, images, "formats")
        elif images:
            work.reasons[row, name] = f"fits {len(images)} images; add the folder to the name"
    unknown = [pair for pair, (images, _) in zip(names, found, strict=True) if not images and pair[1]]
    for way in ("by_stem", "by_number"):
        for row, name in unknown if -1 in work.rows else ():
            if (row, name) not in work.used:
                work.give(row, name, getattr(work.matcher, way)(name), way)
    if -1 in work.rows and not one_each:
        repeats = Counter(name for _, name in names)  # a label that is also a folder's name is no record
        for row, name in names:
            if repeats[name] == 1:
                work.give(row, name, work.matcher.by_record(name), "by_record")
    unmatched = [
        UnmatchedRow(lines[row], name, work.reasons.get((row, name), "no such image" if name else "no file name"))
        for row, name in names
        if (row, name) not in work.used
    ]
    notes = [
        f"{_GUESSES[way]}: {counted(n, 'image')}, such as {work.examples[way]}." for way, n in work.guesses.items()
    ]
    return Assignment(np.array(work.rows, np.int64), work.further, unmatched, notes)


class _Assigner:
    def __init__(self, matcher: LooseMatcher, lines: Sequence[int], one_each: bool) -> None:
        self.matcher, self.lines, self.one_each = matcher, lines, one_each
        self.rows, self.names = [-1] * len(matcher.files), [""] * len(matcher.files)
        self.further: dict[int, list[int]] = {}
        self.used: set[tuple[int, str]] = set()
        self.reasons: dict[tuple[int, str], str] = {}
        self.guesses: Counter[str] = Counter()
        self.examples: dict[str, str] = {}

    def give(self, row: int, name: str, images: list[int], guess: str) -> None:
        """Give a row to those of the images that have none, or that have one under the very same name."""
        for image in images:
            first = self.rows[image]
            if first < 0:
                self.rows[image], self.names[image] = row, name
                if guess:
                    self.guesses[guess] += 1
                    self.examples.setdefault(guess, f"“{name}” for {self.matcher.files[image]}")
            elif first != row and self.names[image] == name and not self.one_each:
                self.further.setdefault(image, []).append(row)
            elif first != row:
                self.reasons[row, name] = f"names the same image as line {self.lines[first]}, which is used"
                continue
            self.used.add((row, name))
