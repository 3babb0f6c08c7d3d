"""Vectors for the texts that a query is matched to by meaning: the networks' vocabulary, and metadata values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import xxhash

from ..caches import memoized
from ..features.vocabulary import visual_terms
from ..progress import Progress
from ..sources.images import Images
from ..store.catalogue import Entry
from ..tables.columns import Column
from ..tables.table import Table
from .concepts import CONCEPTS, active_classifiers
from .features import ComputedFeature
from .inputs import AnalysisInput
from .models import sentence_model
from .workers import Compute, Each, Reader

MOST_VALUES = 20_000
_HAS_WORD, _IS_CODE = re.compile(r"[^\W\d_]{3}"), re.compile(r"[^\s\d/.]*[\d/.]\S*")


@dataclass(frozen=True, eq=False)
class Texts:
    """A collection's texts: first the visual terms, and then the values of columns.

    `values` gives, for a column, the place in `texts` of each of its values, or of each tag in a value.
    """

    texts: list[str]
    values: dict[Column, dict[str, list[int]]]

    @property
    def keys(self) -> np.ndarray:
        return np.array([xxhash.xxh3_64_intdigest(text.encode(errors="replace")) >> 1 for text in self.texts], np.int64)


@dataclass(frozen=True)
class FromTexts(AnalysisInput):
    """The rows are the collection's `Texts`, each known by its hash, and not its images."""

    in_workers = False

    def keys(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        return (keys := texts_of(images).keys), keys

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        texts = texts_of(images).texts
        return (partial(str, texts[row]) for row in rows)


class MeaningFeature(ComputedFeature):
    stage, order, needs_download, input = "Reading the meanings of words", 5, True, FromTexts()

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(sentence_model(progress).embed)


def texts_of(images: Images) -> Texts:
    """Return the texts of the whole collection, of which these may be a filtered part."""
    return _texts(images.catalogued.table, tuple(active_classifiers(CONCEPTS).classes))


@memoized()
def _texts(table: Table, concepts: tuple[str, ...]) -> Texts:
    """Take the columns with the fewest different values first, and leave out one that would pass MOST_VALUES."""
    terms = [term.text for term in visual_terms(concepts)]
    places, values = dict[str, int](), {}
    wordy = [c for c in table.columns.values() if c.kind in ("category", "tags", "text")]
    wordy = [column for column in wordy if column.origin == "metadata" or column.name == "folder"]
    for column in sorted(wordy, key=lambda column: table[column.name].nunique()):
        parts = {value: _phrases(value, column) for value in pd.unique(table[column.name].dropna())}
        new = dict.fromkeys(phrase for own in parts.values() for phrase in own if phrase not in places)
        if len(places) + len(new) <= MOST_VALUES:
            places |= {phrase: len(terms) + len(places) + number for number, phrase in enumerate(new)}
            values[column] = {value: [places[phrase] for phrase in own] for value, own in parts.items() if own}
    return Texts([*terms, *places], values)


def _phrases(value: str, column: Column) -> list[str]:
    """Split a value into its tags or folders, and leave out codes and addresses."""
    separator = "/" if column.name == "folder" else column.separator
    parts = (part.replace("_", " ").strip() for part in (value.split(separator) if separator else [value]))
    return [part for part in parts if _HAS_WORD.search(part) and not _IS_CODE.fullmatch(part)]
