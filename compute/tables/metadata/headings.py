"""What a column's heading suggests. It only ever tips a choice that the cells leave open."""

import re

_FILE = re.compile(
    r"(source|local|relative|rel|full|original)?(image|img|picture|photo|file|screenshot|datei|bild|fichier|archivo)*"
    r"(s|name|path|id|url)?"
)


def _words(*alternatives: str) -> re.Pattern[str]:
    """Match any of these as a word, also in snake_case and camelCase."""
    return re.compile(rf"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{'|'.join(alternatives)})(?![a-z])")


DATE = re.compile(r"date|datum|fecha|day|taken|created|time", re.IGNORECASE)
YEAR = _words(r"\w{0,40}dat(e|es|ed|ing|um|ierung|ation)|fecha|years?|jahr|année|año|made|created|period|century|when")
TAGS = _words("tags?|keywords?|labels|subjects|topics|categories|genres")
LABEL = _words("tags?|keywords?|labels?|class(es)?|categor(y|ies)|subjects?|topics?|genres?|species")
PROSE = _words("title|name|captions?|descriptions?|text|notes?|comments?|url|link")
IDENTIFIER = _words(
    r"(object|record|item|u?u)?id|identifier|no|nr|number(?! of)|nummer|code|ref|accession|inv\w{0,40}|sku"
)
MEASURE = _words(
    "price|cost|amount|value|weight|mass|size|width|height|length|depth|diameter|area|volume|score|rating|mean|ratio",
    "time|duration|dose|temp(erature)?|concentration|lat(itude)?|lon(gitude)?|x|y|z|[cmk]m|[mk]?g|percent",
)


def is_file_heading(text: str) -> bool:
    letters = re.sub(r"[\W_]", "", text.casefold())
    return bool(letters and _FILE.fullmatch(letters))
