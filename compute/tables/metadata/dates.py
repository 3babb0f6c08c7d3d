"""Parse dates in the many ways that people write them. Time zones are dropped, keeping the local time."""

import re
import unicodedata
import warnings
from datetime import datetime

from dateutil import parser

from .grids import DateOrder
from .numbers import LONGEST_NUMBER

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "jan january januar janner janvier janv enero ene gennaio gen janeiro januari",
    "feb february februar fevrier fevr fev febrero febbraio fevereiro februari",
    "mar march marz mrz mars marzo marco maart mrt",
    "apr april avril avr abril abr aprile",
    "may mai mayo maggio mag maio mei",
    "jun june juni juin junio giugno giu junho",
    "jul july juli juillet juil julio luglio lug julho",
    "aug august aout agosto ago augustus",
    "sep sept september septembre septiembre settembre set setembro",
    "oct october oktober okt octobre octubre ottobre ott outubro out",
    "nov november novembre noviembre novembro",
    "dec december dezember dez decembre diciembre dic dicembre dezembro",
)
_ALL_DIGITS = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?:[ T,]+(\d.*))?")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.:年년] ?(\d{1,2}) ?[-/.:月월] ?(\d{1,2})[日일.]?(?:[ T,]*(?<!\d)(\d.*))?")
_YEAR_AND_MONTH = re.compile(r"(?P<year>\d{4})[-/](?P<month>\d{2})|(?P<month2>\d{1,2})/(?P<year2>\d{4})")
_COMPACT = re.compile(r"[12]\d{7}(T\d{4,6}Z?)?")


class _Words(parser.parserinfo):
    MONTHS = [tuple(names.split()) for names in _MONTH_NAMES]  # type: ignore[misc]  # noqa: RUF012
    JUMP = [*parser.parserinfo.JUMP, "de", "er", "the"]  # noqa: RUF012


_PARSER = parser.parser(_Words())


def parse_date(text: str, order: DateOrder) -> datetime | None:
    """Parse a date that has at least a year and a month, or return None. `order` matters only for 03/04/2020."""
    if len(text) > LONGEST_NUMBER:
        return None
    try:
        if parts := _YEAR_FIRST.fullmatch(text):
            return _at_time(datetime(int(parts[1]), int(parts[2]), int(parts[3])), parts[4])
        if parts := _ALL_DIGITS.fullmatch(text):
            day, month = (parts[1], parts[3]) if order == "day-first" else (parts[3], parts[1])
            year = datetime.strptime(parts[4], "%y").year if len(parts[4]) == 2 else int(parts[4])
            return _at_time(datetime(year, int(month), int(day)), parts[5])
        if parts := _YEAR_AND_MONTH.fullmatch(text):
            return datetime(int(parts["year"] or parts["year2"]), int(parts["month"] or parts["month2"]), 1)
        if _COMPACT.fullmatch(text):
            return datetime.fromisoformat(text).replace(tzinfo=None)
        return _from_words(text)
    except (ValueError, OverflowError):
        return None


def _at_time(day: datetime, time: str | None) -> datetime:
    if time and ":" not in time and not time.lower().endswith("m"):
        raise ValueError(time)
    return _parse(time, day) if time else day


def _from_words(text: str) -> datetime | None:
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    words = re.findall("[A-Za-z]+", text)
    if len(text) > 60 or not any(_PARSER.info.month(word) for word in words):
        return None
    # Parse with two different defaults. If the results differ, the text lacks a year or a month.
    first, second = _parse(text, datetime(2000, 1, 1)), _parse(text, datetime(2004, 3, 1))
    return first if first == second else None


def _parse(text: str, default: datetime) -> datetime:
    with warnings.catch_warnings(action="ignore"):
        return _PARSER.parse(text, default=default, dayfirst=True, ignoretz=True)
