"""Parse a query as people type it, with "or", quotation marks, and exclusions such as "-dog" and "without dogs"."""

import re
from typing import NamedTuple

from .text import words_of

_MOST_WORDS, _MOST_PHRASES = 12, 6
_TOKEN = re.compile(r"""(?P<minus>[-−–](?=[^\s\d-]))?(?:["“”„«](?P<quoted>[^"“”»]*)["“”»]?|(?P<word>[^\s"“”„«]+))""")
_NEGATIONS, _ORS = frozenset(["without", "no", "not", "except", "excluding"]), frozenset(["or", "nor", "|"])
_JOINERS, _ARTICLES = frozenset(["with", "and", "but"]), frozenset(["a", "an", "the", "any"])
_BLACK_AND_WHITE = re.compile(r"\b(?:b ?[&/] ?w|black ?[&/+] ?white|black and white)\b", re.IGNORECASE)


class Phrase(NamedTuple):
    """Some words, in lower case and without accents. Quoted words must occur in a text exactly in this order."""

    text: str
    is_quoted: bool = False


class Query(NamedTuple):
    """A result matches all the phrases of one of the `alternatives`, and none of the `excluded` ones."""

    alternatives: tuple[tuple[Phrase, ...], ...]
    excluded: tuple[Phrase, ...]


def parse_query(text: str) -> Query:
    """Parse a query. A minus excludes one word or quotation, and "without" all that follows it, up to "with" or ","."""
    alternatives: list[list[Phrase]] = [[]]
    excluded: list[Phrase] = []
    words: list[str] = []
    is_negated = False

    def end_phrase() -> None:
        while is_negated and words and words[0] in _ARTICLES:
            words.pop(0)
        (excluded if is_negated else alternatives[-1]).append(_phrase(" ".join(words)))
        words.clear()

    tokens = list(_TOKEN.finditer(_BLACK_AND_WHITE.sub("black-and-white", text)))
    for token, following in zip(tokens, [*tokens[1:], None], strict=True) if tokens else ():
        word = (token["word"] or "").lower()
        if token["minus"]:
            excluded.append(_phrase(word or token["quoted"], is_quoted=not word))
        elif not word:
            end_phrase()
            (excluded if is_negated else alternatives[-1]).append(_phrase(token["quoted"], is_quoted=True))
        elif word in _NEGATIONS and following and not following[0][0].isdigit():  # "No 5" is a number
            while words and words[-1] in _JOINERS:
                words.pop()
            end_phrase()
            is_negated = True
        elif (word in _ORS and len(tokens) > 1) or (is_negated and word in _JOINERS):
            end_phrase()
            alternatives += [] if is_negated else [[]]
            is_negated &= word not in ("with", "but")
        else:
            words.append(word)
            if is_negated and word.endswith((",", ";")):
                end_phrase()
                is_negated = bool(
                    following and any(later[0].lower() in _ORS for later in tokens if later.start() > token.start())
                )
    end_phrase()
    kept = (tuple(phrase for phrase in phrases if phrase.text)[:_MOST_PHRASES] for phrases in alternatives)
    return Query(tuple(filter(None, kept))[:_MOST_PHRASES], tuple(p for p in excluded if p.text)[:_MOST_PHRASES])


def _phrase(text: str, *, is_quoted: bool = False) -> Phrase:
    return Phrase(" ".join(words_of(text)[:_MOST_WORDS]), is_quoted)
