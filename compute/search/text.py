"""Find whole words in a collection's names, folders and metadata, ignoring case, accents and plurals."""

import re
import unicodedata

import numpy as np

from ..caches import memoized
from ..tables.records import show_value
from ..tables.table import Table
from .results import Evidence

_UNSPACED = "\u2e80"  # characters from this one upwards belong to scripts without spaces between words


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))


def singular(word: str) -> str:
    if word.endswith("ies"):
        return re.sub(r"(?<=\w\w)ies$", "y", word)
    return re.sub(r"((?<=ch|sh|ss)es|(?<=\w\w[^s])s)$", "", word)


def match_text(table: Table, words: str) -> Evidence:
    """Give a score of 1 to the images that have these words, in this order, in any column."""
    stem = r"[\W_]+".join(map(re.escape, singular(words).split()))
    ending = f"(?:{stem[:-1]}ies|{stem}(?:e?s)?)" if stem.endswith("y") else f"{stem}(?:e?s)?"
    # A word may be next to digits, and a number next to letters, as in "dog12".
    same, is_unspaced = re.compile(r"\d" if words[0].isdigit() else r"[^\W\d_]"), words[0] >= _UNSPACED
    pattern, evidence = re.compile(stem if is_unspaced else f"{ending}(?!{same.pattern})"), Evidence.none(len(table))
    for label, (text, starts, codes) in _index(table).items():
        if hits := [m.start() for m in pattern.finditer(text) if is_unspaced or not same.match(text[m.start() - 1])]:
            is_hit = np.zeros(len(starts) + 1, bool)
            is_hit[np.searchsorted(starts, hits, "right") - 1] = True
            new = is_hit[codes] & (evidence.scores == 0)
            evidence.scores[new], evidence.reasons[new] = 1, f"its {label} has “{words}”"
    return evidence


@memoized()
def _index(table: Table) -> dict[str, tuple[str, np.ndarray, np.ndarray]]:
    """Index each text column as its distinct values in one string, their start offsets, and each row's code."""
    index = {}
    for column in table.columns.values():
        if column.origin == "metadata" or column.kind not in ("number", "date"):
            codes, distinct = table.factorized(column.name)
            texts = (
                distinct.tolist()
                if column.kind not in ("number", "date")
                else [show_value(v, column) for v in distinct]
            )
            texts = [
                plain(text.rpartition("/")[2].rsplit(".", 1)[0] if column.name == "file" else text) for text in texts
            ]
            # Values are separated by a capital letter, which no query contains, so a phrase cannot span two values.
            starts = np.cumsum([1, *(len(text) + 3 for text in texts)])[:-1]
            index["name" if column.name == "file" else column.label.lower()] = "\n" + "\nQ\n".join(texts), starts, codes
    return index


def plain(text: str) -> str:
    """Return text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f"))
