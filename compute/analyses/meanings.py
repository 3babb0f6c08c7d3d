"""Vectors for the texts that a query is matched to by meaning: the networks' vocabulary, and metadata values."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xxhash

from ..caches import MB, memoized
from ..collection import Collection, open_collection
from ..features.vocabulary import visual_terms
from ..progress import Progress, in_batches
from ..tables.columns import Column
from ..tables.table import Table
from .concepts import CONCEPTS, active_classifiers
from .kinds import ComputedFeature
from .models import sentence_model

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


class MeaningFeature(ComputedFeature):
    """Its rows are the collection's `Texts`, each known by its hash, and not its images."""

    order, needs_download = 5, True

    def look_up(self, collection: Collection) -> tuple[np.ndarray, np.ndarray]:
        keys = texts_of(collection).keys
        return self.vector_file(collection.entry).look_up(keys, keys)

    def compute(self, collection: Collection, progress: Progress) -> None:
        model, own = sentence_model(progress), texts_of(collection)
        keys, lacking = own.keys, np.flatnonzero(self.look_up(collection)[1] < 0)
        for batch in in_batches(lacking, "Reading the meanings of words", len(lacking), progress):
            vectors = np.array([model.embed(own.texts[number]) for number in batch])
            self.vector_file(collection.entry).append(keys[batch], keys[batch], vectors)


def texts_of(collection: Collection) -> Texts:
    """Return the texts of the whole collection, of which this may be a filtered part."""
    whole = open_collection(collection.entry.id, revision=collection.entry.revision)
    return _texts(whole.table, tuple(active_classifiers(CONCEPTS).classes))


@memoized(64 * MB)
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
