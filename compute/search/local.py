"""Search a collection by text: exact matches first, then by picture content and by the meaning of its metadata."""

import re
from functools import reduce

import numpy as np

from ..analyses.concepts import CONCEPTS
from ..analyses.features import Feature
from ..analyses.registry import EMBEDDING, MEANINGS, OBJECTS, get_feature, language_image_feature, open_vectors
from ..collection import Collection
from ..collection.similar import cosine_similarities
from ..store.catalogue import Entry
from .meaning import match_meaning
from .results import Evidence, Results
from .text import match_text, words_of

_LEAST_SCORE, _MOST_WORDS, _MOST_SEEN_WORDS = 0.25, 12, 4
_FEEDBACK_FROM, _FEEDBACK_SHARE = 30, 0.5
_FILLERS = frozenset(["a", "an", "the", "of", "in", "on", "at", "and", "with"])
_SETTING = re.compile(r" (?:in|on|at|by|with|and|near|under|over|behind|beside|between|among|from|against) ")
_ARTICLE = re.compile(r"^(?:an?|the|some) ")


def search_features(entry: Entry) -> list[Feature]:
    """Return the features that a text search needs."""
    if feature := language_image_feature():
        return [MEANINGS, feature]
    return [get_feature(entry, CONCEPTS), MEANINGS, OBJECTS]


def everything(collection: Collection) -> Results:
    nothing = Evidence.none(len(collection.table))
    return Results(np.arange(len(collection.table)), nothing.reasons, nothing.scores)


def search_words(collection: Collection, query: str) -> Results:
    """Rank a collection's images by how well they match a query.

    The base score, from 0 to 1, is the match by meaning. An image gets 2 more if its text contains the whole query, or
    1 more if its text contains some of the words and its picture matches the rest.
    """
    if not (words := words_of(query)[:_MOST_WORDS]):
        return everything(collection).best(0 if query.strip() else None)
    phrase = " ".join(words)
    meaning, exact = _match_phrase(collection, phrase), match_text(collection.table, phrase)
    by_word = _match_each(collection, words) if len(words) > 1 else Evidence.none(len(collection.table))
    tiers = np.maximum(2 * exact.scores, by_word.scores)
    scores = tiers + 0.999 * _with_feedback(collection, meaning.scores)
    rows = np.flatnonzero((tiers > 0) | (meaning.scores >= _LEAST_SCORE))
    rows = rows[np.argsort(-scores[rows], kind="stable")]
    reasons = np.choose(tiers[rows].astype(int), [evidence.reasons[rows] for evidence in (meaning, by_word, exact)])
    return Results(rows, reasons, scores)


def _match_phrase(collection: Collection, phrase: str) -> Evidence:
    """Match a whole phrase and, more weakly, its subject, which scores higher if the setting also matches.

    In "a herd of cattle in a field", the subject is a herd or cattle, and the setting is a field.
    """
    whole = match_meaning(collection, phrase)
    subject, *setting = _SETTING.split(phrase, maxsplit=1)
    subjects = [part for part in subject.split(" of ", 1) if part != phrase]
    if not subjects or language_image_feature():
        return whole
    seen = reduce(Evidence.joined, (match_meaning(collection, _ARTICLE.sub("", part)) for part in subjects))
    support = match_meaning(collection, _ARTICLE.sub("", setting[0])).scores if setting else 0
    return whole.joined(Evidence(seen.scores * (1 + support) / 2, seen.reasons))


def _match_each(collection: Collection, words: list[str]) -> Evidence:
    """Give a score of 1 to images whose text contains some of the words and that match the rest by meaning."""
    words = list(dict.fromkeys(word for word in words if word not in _FILLERS)) or words
    by_word = [match_text(collection.table, word) for word in words]
    is_match = np.any([evidence.scores for evidence in by_word], axis=0)
    for word, evidence in zip(words, by_word, strict=True):
        lacks = is_match & (evidence.scores == 0)
        if lacks.any() and len(words) <= _MOST_SEEN_WORDS:
            meaning = match_meaning(collection, word)
            evidence.reasons[lacks] = meaning.reasons[lacks]
            lacks &= meaning.scores < 2 * _LEAST_SCORE
        is_match &= ~lacks
    combined = Evidence.none(len(is_match))
    combined.scores[is_match] = 1
    combined.reasons[is_match] = [
        "; ".join(parts) for parts in zip(*(evidence.reasons[is_match] for evidence in by_word), strict=True)
    ]
    return combined


def _with_feedback(collection: Collection, scores: np.ndarray) -> np.ndarray:
    """Lower the scores of matches whose content is unlike the best matches (Rocchio's relevance feedback, 1971)."""
    vectors = open_vectors(collection, get_feature(collection.entry, EMBEDDING))
    best = np.flatnonzero((scores >= _LEAST_SCORE) & (vectors.places >= 0))
    if not len(best) or not vectors.is_ready:
        return scores
    best = best[np.argsort(-scores[best], kind="stable")[:_FEEDBACK_FROM]]
    likeness = cosine_similarities(vectors, scores[best].astype(np.float32) @ vectors.take(best)).clip(0, 1)
    return np.asarray(scores * (1 - _FEEDBACK_SHARE + _FEEDBACK_SHARE * likeness))
