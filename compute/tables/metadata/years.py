"""Extract the first year from dates as museums write them: "ca. 1240–1210 B.C.", "late 19th century", "1820s".

The existing libraries were not good enough. edtf drops the era of "ca. 1450 B.C." and misreads "1820–30", and undate
parses few such texts.
"""

import re
from collections.abc import Sequence

from . import grids as headings

_BC = r"(?:b\.?\s?c\.?(?:\s?e\.?)?|v\.\s?chr\.?|v\.\s?u\.\s?z\.?|av(?:\.|ant)\sj\.?-?c\.?|a\.\s?c\.)(?![a-z])"
_AD = r"(?:a\.?\s?d\.?|c\.?\s?e\.?|n\.\s?chr\.?|apr?(?:\.|ès)\sj\.?-?c\.?|d\.\s?c\.)(?![a-z])"
_ERA = re.compile(rf"(?<![a-z])(?:(?P<bc>{_BC})|{_AD})")
_OTHER_CALENDAR = re.compile(r"\ba\.? ?h\.? ?\d[\d-]*|\d[\d-]* ?(?:a\.? ?h|b\.? ?p)\b\.?")
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth "
    "fifteenth sixteenth seventeenth eighteenth nineteenth twentieth twenty-first"
)
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx xxi"
_NUMBERS = {word: number for words in (_ORDINALS, _ROMAN) for number, word in enumerate(words.split(), 1)}
_NTH = rf"(?:\d\d?|{'|'.join(sorted(_NUMBERS, key=len, reverse=True))})"
_SUFFIX = r"(?:st|nd|rd|th|e|ème|de|\.)?"
_CENTURY = re.compile(
    rf"""(?<![\w.])(?P<nth>{_NTH}){_SUFFIX}
         (?:\ ?(?:-|/|to|or|and)\ ?(?:(?:early|mid|late)[\ -])?{_NTH}{_SUFFIX})?  # the end of a range
         (?:\ ?{_BC})?(?:\ ?-\ ?{_NTH}{_SUFFIX})?
         (?:[\ -]?(?:centur(?:y|ies)|cent\b|jh|jahrh|siècle|siecle|secolo|eeuw|(?P<millennium>millenni))
           |(?<=[a-z])\ c\b)
      |(?:\b(?:siglo|século|secolo|sec\.)\ |\bc(?=[12]\d(?:th)?\b))(?P<nth_after>{_NTH}){_SUFFIX}(?!\w)""",
    re.VERBOSE,
)
_PARTS = {  # where each part starts, as a fraction of the century
    r"(second|2nd|latter) half|2\. hälfte": 1 / 2,
    r"(second|2nd) quarter|2\. viertel": 1 / 4,
    r"(third|3rd) quarter|3\. viertel": 1 / 2,
    r"(fourth|4th|last) quarter|4\. viertel": 3 / 4,
    r"\b(early|beginning|anfang|début)": 0,
    r"\b(mid|mitte|milieu)": 1 / 3,
    r"\b(late|end|fin)": 2 / 3,
}
_YEAR = re.compile(
    rf"""(?<!\d)(?P<year>\d{{1,3}}(?:,000)+(?=[\d,\ -]*{_BC})|\d{{3,4}}
         |\d{{1,6}}(?=(?:\ ?-\ ?\d+)?\ ?(?:{_BC}|{_AD})))(?!\d)  # only beside an era may a year be this short or long
      |(?<![a-z]){_AD}\ ?(?P<early>\d\d?)(?!\d)""",
    re.VERBOSE,
)
_OPEN_DECADE = re.compile(r"(?<!\d)(1\d\d|20\d)[-?ux](?=[\]?]|$)")  # as libraries write it: [192-?]
_LATEST = 2100
_SHORT_DATE = re.compile(r"\D{0,12}(1\d{3}|20\d{2})(?!\d)(?![_.]\w).{0,12}")
_LONGEST_DATE, _SAMPLED = 48, 500


def parse_year(text: str) -> int | None:
    """Return the year in which a date or span begins (negative for B.C.), or None if the text has no year.

    A century begins at its round year, as in catalogues: the 18th century at 1700, and the late 18th century at 1767.
    """
    text = _OTHER_CALENDAR.sub("", re.sub(r"[–—−‐‑]", "-", " ".join(text[:200].casefold().split())))
    text = _OPEN_DECADE.sub(r"\g<1>0", text)
    century, year = _CENTURY.search(text), _YEAR.search(text)
    if century and not (year and year.start() < century.start()):
        nth = century["nth"] or century["nth_after"]
        number, length = _NUMBERS.get(nth) or int(nth), 1000 if century["millennium"] else 100
        before = text[: century.start()]
        part = next((fraction for words, fraction in _PARTS.items() if re.search(words, before)), 0)
        start = -number * length if _is_bc(text, century.start()) else (number - 1) * length
        return start + round(part * length) if number and start <= _LATEST else None
    if not year:
        return None
    number = int((year["year"] or year["early"]).replace(",", ""))
    if _is_bc(text, year.start()) or re.fullmatch(r"(ca?\.? |circa )?-", text[: year.start()]):
        return -number
    return number if number <= _LATEST else None


def _is_bc(text: str, position: int) -> bool:
    """Return whether the number at `position` is B.C., judging by an era just before it or else one after it."""
    just_before = next((era for era in _ERA.finditer(text) if 0 <= position - era.end() <= 1), None)
    if just_before and (not just_before["bc"] or just_before.start() == 0):  # but not "Victoria, B.C. 1910"
        return bool(just_before["bc"])
    era = _ERA.search(text, position)
    return bool(era and era["bc"])


def are_loose_dates(heading: str, texts: Sequence[str]) -> bool:
    """Return whether a column holds approximate dates, as opposed to titles or ids that happen to contain a year."""
    sample = texts[:: max(len(texts) // _SAMPLED, 1)]
    if headings.YEAR.search(heading):
        return 0 < len(sample) <= 3 * sum(parse_year(text) is not None for text in sample)
    is_wordy = any(re.search(r"[\s/–s-]", text) for text in sample)
    return is_wordy and not headings.IDENTIFIER.search(heading) and sum(map(_is_date, sample)) >= 0.8 * len(sample)


def _is_date(text: str) -> bool:
    if len(text) > _LONGEST_DATE or "_" in text:
        return False
    is_marked = _ERA.search(text.casefold()) or _CENTURY.search(text.casefold())
    return bool(_SHORT_DATE.fullmatch(text) or is_marked) and parse_year(text) is not None
