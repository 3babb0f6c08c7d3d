"""Name each cluster by what is true of most of its members and distinguishes it from the rest of the collection."""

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
    """A word that could name a cluster, with the table rows that it is true of. `weight` is how informative it is."""

    word: str
    rows: np.ndarray
    kind: Literal["category", "concept", "colour", "measure"]
    weight: float


def name_clusters(table: Table, grouping: Grouping, features: tuple[str, ...]) -> list[str]:
    """Return a unique name for each cluster. Clusters with no name, or with the same name, are numbered."""
    names = shared_traits(table, grouping.rows, grouping.numbers, features)
    return _numbered(names, np.argsort(-np.bincount(grouping.numbers), kind="stable"))


def shared_traits(table: Table, rows: np.ndarray, numbers: np.ndarray, features: tuple[str, ...]) -> list[str]:
    """Name each cluster by its strongest trait. A second trait is added if it is strong or makes the name unique.

    A whole name is true of at least 60% of the cluster's members. A cluster with no such trait gets "".
    """
    sizes, cluster_of = np.bincount(numbers), np.full(len(table), -1)
    cluster_of[rows] = numbers
    candidates: list[list[tuple[float, Trait]]] = [[] for _ in sizes]
    people = np.zeros(len(sizes))
    for trait in (*_categories(table), *_concepts(table), *_measures(table, features), *_hues(table)):
        counts = np.bincount(cluster_of[trait.rows] + 1, minlength=len(sizes) + 1)[1:]
        shares = counts / sizes
        excess = shares - counts.sum() / sizes.sum()
        people = np.maximum(people, shares) if _says(_PEOPLE, trait) else people
        holds = (shares >= _MOST) & (excess >= _LEAST_EXCESS) & (counts >= _FEWEST_MEMBERS)
        for cluster in np.flatnonzero(holds) if trait.weight else ():
            in_cluster = trait._replace(rows=trait.rows[cluster_of[trait.rows] == cluster])
            candidates[cluster].append((trait.weight * (shares[cluster] + excess[cluster]) / 2, in_cluster))
    ranked = [
        _ranked(traits, has_people=bool(share >= _SOME_PEOPLE))
        for traits, share in zip(candidates, people, strict=True)
    ]
    firsts = Counter(traits[0][1].word for traits in ranked if traits)
    return [_name(traits, size, firsts) for traits, size in zip(ranked, sizes, strict=True)]


def _says(words: re.Pattern[str], trait: Trait) -> bool:
    return bool(words.search(trait.word.casefold().replace("_", " ")))


def _ranked(traits: list[tuple[float, Trait]], *, has_people: bool) -> list[tuple[float, Trait]]:
    """Sort traits by strength. For a cluster of people, colours are left out, as they could suggest skin colour."""
    fair = (pair for pair in traits if not (has_people and _says(_COLOURS, pair[1])))
    return sorted(fair, key=lambda pair: -pair[0])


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
        # otherwise saved groups would give their names to new ones
        if column.origin == "result" and column.kind == "category":
            continue
        rows, codes, names = group_codes(table, column, 2000)
        members = np.split(rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes, minlength=len(names))))
        for name, member_rows in zip(names[:1999], members, strict=False):  # without any merged rest
            yield Trait(name.rpartition("/")[2] if column.name == "folder" else name, member_rows, "category", 1)


def _concepts(table: Table) -> Iterator[Trait]:
    """Yield a trait for each concept column.

    The older network's concepts are unreliable, so they get no weight and serve only to detect people.
    """
    weight = 0.0 if uses_earlier_network() else 0.9
    for name, column in table.columns.items():
        if column.origin == "concept":
            yield Trait(name.removeprefix(PREFIX), np.flatnonzero(table[name] >= _SURE_CONCEPT), "concept", weight)


def _measures(table: Table, features: tuple[str, ...]) -> Iterator[Trait]:
    """Yield traits such as "dark" and "detailed", and "low" and "high" for the columns used in clustering."""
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
    """Yield a trait for each dominant colour, including grey for pictures that have no hue."""
    hue, spread, saturation, brightness = (
        table[name].to_numpy() for name in ("hue", "hue_spread", "saturation", "brightness")
    )
    names = hue_names(hue).astype(object)
    names[np.isin(names, ("orange", "yellow")) & (brightness < 0.55)] = "brown"
    is_clear = (np.isnan(hue) & ~np.isnan(brightness)) | (saturation * (1 - spread) >= 0.2)
    for word in np.unique(names[is_clear]):
        yield Trait(str(word), np.flatnonzero(is_clear & (names == word)), "colour", 0.6)
