"""The values of one column, in a form that can be memory-mapped and so costs no memory until it is used."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

_BLOCK = 2000  # texts per block, so that a block fits in the processor's cache
_DIGITS = re.compile(r"([0-9]+)")
_ERRORS = "surrogatepass"

Rows = np.ndarray | slice
ALL = slice(None)


@dataclass(frozen=True, eq=False)
class ByteStrings:
    """Byte strings concatenated in `content`. Each row of `spans` holds one string's start and stop offsets."""

    content: np.ndarray
    spans: np.ndarray

    @staticmethod
    def of(items: Iterable[bytes]) -> "ByteStrings":
        content, lengths, remaining = bytearray(), [np.zeros(1, np.int64)], iter(items)
        while block := list(islice(remaining, _BLOCK)):
            content += b"".join(block)
            lengths.append(np.fromiter(map(len, block), np.int64))
        return ByteStrings.from_edges(np.frombuffer(content, np.uint8), np.concatenate(lengths).cumsum())

    @staticmethod
    def from_edges(content: np.ndarray, edges: np.ndarray) -> "ByteStrings":
        return ByteStrings(content, np.lib.stride_tricks.as_strided(edges, (len(edges) - 1, 2), edges.strides * 2))

    @property
    def edges(self) -> np.ndarray:
        """The string boundaries, as `from_edges` takes them. Not valid for a subset made by `take`."""
        return np.append(self.spans[:, 0], len(self.content))

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, number: int | np.integer) -> bytes:
        start, stop = self.spans[number]
        return self.content[start:stop].tobytes()

    def __iter__(self) -> Iterator[bytes]:
        content = self.content.data
        for first in range(0, len(self), _BLOCK):
            yield from [bytes(content[start:stop]) for start, stop in self.spans[first : first + _BLOCK].tolist()]

    def containing(self, wanted: bytes) -> np.ndarray:
        """Return a mask of the strings that contain `wanted`, ignoring the case of ASCII letters."""
        content, is_match = np.frombuffer(self.content.tobytes().lower(), np.uint8), np.zeros(len(self), bool)
        is_start = np.ones(max(len(content) - len(wanted) + 1, 0), bool)
        for offset, byte in enumerate(wanted.lower()):
            is_start &= content[offset : offset + len(is_start)] == byte
        owners = self._owners(starts := np.flatnonzero(is_start))
        is_match[owners[starts + len(wanted) <= self.spans[owners, 1]]] = True
        return is_match

    def beyond_ascii(self) -> np.ndarray:
        """Return a mask of the strings that contain any non-ASCII byte."""
        return np.bincount(self._owners(np.flatnonzero(self.content > 127)), minlength=len(self)) > 0

    def _owners(self, places: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges, places, "right") - 1

    def take(self, rows: np.ndarray) -> "ByteStrings":
        return ByteStrings(self.content, self.spans[rows])


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column of numbers or dates, with NaN or NaT for missing values."""

    array: np.ndarray
    known_count: int | None = None

    @cached_property
    def distinct_count(self) -> int:
        return self.count_distinct(ALL) if self.known_count is None else self.known_count

    def count_distinct(self, rows: Rows) -> int:
        return int(self.series(rows).nunique())

    def is_missing(self, rows: Rows) -> np.ndarray:
        return np.isnan(self.array[rows])

    def cell(self, row: int) -> object:
        return pd.Timestamp(self.array[row]) if self.array.dtype.kind == "M" else self.array[row]

    def series(self, rows: Rows) -> pd.Series:
        return pd.Series(self.array[rows], copy=False)

    def sort_keys(self, rows: Rows, descending: bool) -> np.ndarray:
        return sort_keys(self.series(rows), descending=descending)


class Periods(Numbers):
    """The first year of each value's decade or century. It takes no memory until it is read."""

    def __init__(self, years: Numbers, length: int) -> None:
        vars(self).update(_years=years, _length=length)

    def __getattr__(self, name: str) -> np.ndarray:
        if name != "array":
            raise AttributeError(name)
        years, length = vars(self)["_years"], vars(self)["_length"]
        return np.asarray(vars(self).setdefault(name, np.floor(years.array / length) * length))

    def is_missing(self, rows: Rows) -> np.ndarray:
        return np.asarray(vars(self)["_years"].is_missing(rows))


@dataclass(frozen=True, eq=False)
class Texts:
    """A column of text, as `codes` into a `dictionary`, with -1 for missing. Codes sort in natural text order."""

    codes: np.ndarray
    dictionary: ByteStrings

    @staticmethod
    def of(values: pd.Series) -> "Texts":
        codes, distinct = pd.factorize(values)
        texts = distinct.tolist()
        order = _natural_order(texts)
        ranks = np.append(np.argsort(order), -1).astype(np.int32)
        return Texts(ranks[codes], ByteStrings.of(texts[number].encode(errors=_ERRORS) for number in order))

    @property
    def distinct_count(self) -> int:
        return len(self.dictionary)

    def count_distinct(self, rows: Rows) -> int:
        return int(self._in_use(rows).sum())

    def is_missing(self, rows: Rows) -> np.ndarray:
        return self.codes[rows] < 0

    def factorized(self, rows: Rows) -> tuple[np.ndarray, pd.Series]:
        """Return each row's code (-1 if missing), and the distinct texts of these rows in natural order."""
        codes = self.codes[rows]
        if len(codes) < len(self.dictionary) // 16:
            used = np.unique(codes[codes >= 0])
            codes = np.where(codes >= 0, np.searchsorted(used, codes), -1)
        else:
            in_use = self._in_use(rows)
            used, codes = np.flatnonzero(in_use), np.append(np.cumsum(in_use) - 1, -1)[codes]
        return codes, pd.Series([text.decode(errors=_ERRORS) for text in self.dictionary.take(used)], dtype="str")

    def cell(self, row: int) -> object:
        return self.dictionary[self.codes[row]].decode(errors=_ERRORS) if self.codes[row] >= 0 else np.nan

    def series(self, rows: Rows) -> pd.Series:
        codes, texts = self.factorized(rows)
        return pd.Series(texts.array.take(codes, allow_fill=True), copy=False)

    def sort_keys(self, rows: Rows, descending: bool) -> np.ndarray:
        codes = self.codes[rows].astype(np.int64)
        return np.where(codes < 0, len(self.dictionary), -codes if descending else codes)

    def _in_use(self, rows: Rows) -> np.ndarray:
        in_use = np.zeros(len(self.dictionary) + 1, bool)
        in_use[self.codes[rows]] = True
        return in_use[:-1]


Values = Numbers | Texts


def values_of(series: pd.Series) -> Values:
    return Texts.of(series) if pd.api.types.is_string_dtype(series.dtype) else Numbers(series.to_numpy())


def placed(values: pd.Series, ids: np.ndarray) -> Values:
    """Return a column with a value for each of `ids`, from a possibly sparse Series that is indexed by id."""
    rows = np.flatnonzero(np.isin(ids, values.index))
    known = values_of(values.loc[ids[rows]])
    column = np.full(len(ids), -1, np.int32) if isinstance(known, Texts) else np.full(len(ids), np.nan)
    column[rows] = known.codes if isinstance(known, Texts) else known.array
    return Texts(column, known.dictionary) if isinstance(known, Texts) else Numbers(column)


def sort_keys(values: pd.Series, *, descending: bool = False) -> np.ndarray:
    """Return numbers that sort like the values, with missing ones last either way.

    Text ignores case and accents, and "img2" comes before "img10".
    """
    if pd.api.types.is_float_dtype(values.dtype):
        return np.where(values.isna(), np.inf, -values if descending else values)
    if pd.api.types.is_string_dtype(values.dtype):
        return Texts.of(values).sort_keys(ALL, descending)
    codes, distinct = pd.factorize(values, sort=True)
    return np.where(codes < 0, len(distinct), -codes if descending else codes)


def _natural_order(texts: list[str]) -> list[int]:
    keys = [key for start in range(0, len(texts), _BLOCK) for key in _natural_keys(texts[start : start + _BLOCK])]
    return sorted(range(len(keys)), key=keys.__getitem__)


def _natural_keys(texts: list[str]) -> list[str]:
    """Return keys for a natural sort. Processing all the texts as one string is several times as fast."""
    plain = (text if text.isascii() else _without_accents(text) for text in texts)
    parts = _DIGITS.split("\0".join(text.replace("\0", " ") for text in plain).casefold())
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    return "".join(parts).split("\0")


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
