"""Name each cluster by what holds for most of its members, and sets it apart from the rest of the collection."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ...analyses.concepts import PREFIX
from ...store.earlier_formats import uses_earlier_network
from ...tables.records import hue_names
from ...tables.table import Table
from ..scales.ordering import group_codes
from .clustering import Grouping

_MOST, _LEAST_EXCESS, _FEWEST_MEMBERS, _LONGEST_WORD = 0.6, 0.25, 3, 28
_SURE_CONCEPT, _SOME_PEOPLE = 0.6, 0.15
_PEOPLE = re.compile(
    r"\b(people|persons?|humans?|(wo)?m[ae]n|child(ren)?|kids?|bab(y|ies)|boys?|girls?|(fe)?males?|lad(y|ies)"
    r"|famil(y|ies)|faces?|portraits?|crowds?|staff|students?|patients?|workers?|selfies?)\b"
)
_COLOURS = re.compile(
    r"\b(black|white|brown|red|orange|yellow|green|cyan|blue|purple|violet|magenta|pink|gr[ae]y"
    r"|dark|bright|light|pale)\b"
)


class Trait(NamedTuple):
    """A word, and the rows of the table for which it holds. A `weight` says how much such a word tells."""

    word: str
    rows: np.ndarray
    kind: Literal["category", "concept", "colour", "measure"]
    weight: float


def name_clusters(table: Table, grouping: Grouping, features: tuple[str, ...]) -> list[str]:
    """Return the `shared_traits`, with a number for each cluster that has none or has a namesake."""
    names = shared_traits(table, grouping.rows, grouping.numbers, features)
    return _numbered(names, np.argsort(-np.bincount(grouping.numbers), kind="stable"))


def shared_traits(table: Table, rows: np.ndarray, numbers: np.ndarray, features: tuple[str, ...]) -> list[str]:
    """Name each cluster by its strongest trait, and by a second that is strong too or tells it from a namesake.

    A name as a whole holds for at least 60% of the members. That of a cluster with no trait is "".
    """
    sizes, cluster_of = np.bincount(numbers), np.full(len(table), -1)
    cluster_of[rows] = numbers
    found: list[list[tuple[float, Trait]]] = [[] for _ in sizes]
    people = np.zeros(len(sizes))
    for trait in (*_categories(table), *_concepts(table), *_measures(table, features), *_hues(table)):
        counts = np.bincount(cluster_of[trait.rows] + 1, minlength=len(sizes) + 1)[1:]
        shares = counts / sizes
        excess = shares - counts.sum() / sizes.sum()
        people = np.maximum(people, shares) if _says(_PEOPLE, trait) else people
        holds = (shares >= _MOST) & (excess >= _LEAST_EXCESS) & (counts >= _FEWEST_MEMBERS)
        for cluster in np.flatnonzero(holds) if trait.weight else ():
            own = trait._replace(rows=trait.rows[cluster_of[trait.rows] == cluster])
            found[cluster].append((trait.weight * (shares[cluster] + excess[cluster]) / 2, own))
    ranked = [_ranked(own, has_people=bool(share >= _SOME_PEOPLE)) for own, share in zip(found, people, strict=True)]
    firsts = Counter(own[0][1].word for own in ranked if own)
    return [_name(own, size, firsts) for own, size in zip(ranked, sizes, strict=True)]


def _says(words: re.Pattern[str], trait: Trait) -> bool:
    return bool(words.search(trait.word.casefold().replace("_", " ")))


def _ranked(traits: list[tuple[float, Trait]], *, has_people: bool) -> list[tuple[float, Trait]]:
    """Put the strongest first. Where there are people, a colour would be read as theirs, and is left out."""
    fair = (own for own in traits if not (has_people and _says(_COLOURS, own[1])))
    return sorted(fair, key=lambda own: -own[0])


def _name(ranked: list[tuple[float, Trait]], size: int, firsts: Counter[str]) -> str:
    if not ranked:
        return ""
    first = ranked[0][1]
    for strength, other in ranked[1:]:
        is_wanted = firsts[first.word] > 1 or strength >= 0.75
        is_new = other.kind != first.kind or other.kind == "concept"
        is_new &= (first.kind, other.kind) != ("category", "concept")  # a guess adds little to a fact: "retina, desert"
        is_new &= _plain(other.word) not in _plain(first.word) and _plain(first.word) not in _plain(other.word)
        if is_wanted and is_new and len(np.intersect1d(first.rows, other.rows)) >= _MOST * size:
            return f"{_shortened(first.word)}, {_shortened(other.word)}"
    return _shortened(first.word)


def _numbered(names: list[str], order: np.ndarray) -> list[str]:
    """Number the clusters that have no name, and those that share one, from the largest down."""
    uses, seen, numbered = Counter(names), Counter[str](), list(names)
    for cluster in order.tolist():
        seen[name := names[cluster]] += 1
        if not name or uses[name] > 1:
            numbered[cluster] = f"{name or 'Group'} {seen[name]}"
    return numbered


def _plain(word: str) -> str:
    return word.casefold().replace("_", " ").rstrip("s")


def _shortened(word: str) -> str:
    return word if len(word) <= _LONGEST_WORD else word[: _LONGEST_WORD - 1] + "…"


def _categories(table: Table) -> Iterator[Trait]:
    for column in table.columns.values():
        if column.kind not in ("category", "tags") or not 0 < table.distinct_count(column.name) < len(table):
            continue
        if column.origin == "result" and column.kind == "category":  # kept groups would name their own successors
            continue
        rows, codes, names = group_codes(table, column, 2000)
        members = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes, minlength=len(names))))
        for name, own in zip(names[:1999], members, strict=False):  # without any merged rest
            yield Trait(name.rpartition("/")[2] if column.name == "folder" else name, own, "category", 1)


def _concepts(table: Table) -> Iterator[Trait]:
    """Yield the concepts. Those of the earlier network always choose one class, so they only warn of people."""
    weight = 0.0 if uses_earlier_network() else 0.9
    for name, column in table.columns.items():
        if column.origin == "concept":
            yield Trait(name.removeprefix(PREFIX), np.flatnonzero(table[name] >= _SURE_CONCEPT), "concept", weight)


def _measures(table: Table, features: tuple[str, ...]) -> Iterator[Trait]:
    """Yield what is plain to the eye, and the lowest and highest third of each column that the groups are made from."""
    brightness, saturation, edges = (table[name] for name in ("brightness", "saturation", "edge_density"))
    holds = {
        "dark": brightness < 0.3,
        "bright": brightness > 0.7,
        "vivid": saturation > 0.55,
        "smooth": edges < edges.quantile(0.25),
        "detailed": edges > edges.quantile(0.75),
    }
    for word, is_so in holds.items():
        yield Trait(word, np.flatnonzero(is_so), "measure", 0.55)
    for column in table.columns.values():
        if column.kind == "number" and column.unit != "hue" and any(map(column.is_called, features)):
            values, label = table[column.name], column.label.lower()
            yield Trait(f"low {label}", np.flatnonzero(values <= values.quantile(1 / 3)), "measure", 0.7)
            yield Trait(f"high {label}", np.flatnonzero(values >= values.quantile(2 / 3)), "measure", 0.7)


def _hues(table: Table) -> Iterator[Trait]:
    """Yield the hues that fill a picture, and grey for one that has none."""
    hue, spread, saturation, brightness = (
        table[name].to_numpy() for name in ("hue", "hue_spread", "saturation", "brightness")
    )
    names = hue_names(hue).astype(object)
    names[np.isin(names, ("orange", "yellow")) & (brightness < 0.55)] = "brown"
    is_clear = (np.isnan(hue) & ~np.isnan(brightness)) | (saturation * (1 - spread) >= 0.2)
    for word in np.unique(names[is_clear]):
        yield Trait(str(word), np.flatnonzero(is_clear & (names == word)), "colour", 0.6)
