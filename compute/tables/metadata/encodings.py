"""Decode the bytes of a text table, detecting the encoding if necessary."""

import codecs
import re
from collections.abc import Callable

from ...errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gbk", "cp949", "cp950", "mac_roman", "cp850"),
]
# Signs of a wrong code page: a symbol or an accented capital inside a word, or a run of accented letters.
_MISREAD = re.compile(r"[a-zA-Z][\xa1-\xb3\xb5\xb6\xb8-\xbf‚„†‡ˆ‰ƒ‹›˜][a-z]|[a-z][À-ÖØ-ÞŽŠŸ]|[\xa1-\xff]{4}")


def decode_text(data: bytes, encoding: str | None, matches: Callable[[str], int]) -> tuple[str, list[str]]:
    """Decode a table's bytes. Return the text, and a note if the encoding had to be guessed.

    `matches` counts the collection's non-ASCII file names in a text, which is the best evidence for an encoding.
    """
    declared = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not declared and data[:2000].count(0) > len(data[:2000]) / 10:
        declared = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        return data.decode(declared or "utf-8").lstrip("\ufeff"), []
    except LookupError:
        raise InputError(f"“{encoding}” is not a known encoding. Try one such as cp1252.") from None
    except UnicodeError:
        if declared:
            raise InputError(f"It is not valid {declared} text. Save it again as CSV UTF-8.") from None
    patched = data.decode(errors="replace")
    if 2 * patched.count("\ufffd") < len(patched) - len(patched.encode("ascii", "ignore")) - 1:
        line = patched.count("\n", 0, patched.index("\ufffd")) + 1
        return patched, [f"The file is UTF-8 apart from a few bytes, first on line {line}. They are shown as \ufffd."]
    readings = {name: text for name in _CODE_PAGES if (text := _decoded(data, name)) is not None}
    scores = {name: matches(text) for name, text in readings.items()}
    best = [name for name in readings if scores[name] == max(scores.values())]
    name = _most_plausible(data, best, readings)
    example = _first_foreign_word(readings[name])
    return readings[name], [
        f"The file does not state its encoding and was read as {name}, giving “{example}”. "
        "If that is wrong, set the encoding (--encoding) or save it as CSV UTF-8."
    ]


def _first_foreign_word(text: str) -> str:
    """Return up to 30 characters of the word that holds the first character beyond ASCII."""
    first = re.search(r"[^\x00-\x7f]", text)
    start = max(first.start() - 20, 0) if first else 0
    word = re.search(r"\w*[^\x00-\x7f]\w*", text[start : start + 60])
    return word[0][:30] if word else ""


def _decoded(data: bytes, name: str) -> str | None:
    try:
        return data.decode(name)
    except UnicodeError:
        return None


def _most_plausible(data: bytes, names: list[str], readings: dict[str, str]) -> str:
    faults = {name: len(_MISREAD.findall(readings[name][:1_000_000])) for name in names}
    tolerated = min(faults.values()) + len(re.findall(rb"[\x80-\xff]+", data[:1_000_000])) // 20
    names = [name for name in names if faults[name] <= tolerated]
    if "cp1252" in names:
        return "cp1252"
    import charset_normalizer

    # Pass only the non-ASCII cells, because file names and numbers would outweigh them.
    words = b" ".join(cell for cell in re.split(rb"[,;\t\r\n\"]", data[:1_000_000]) if not cell.isascii())
    guess = charset_normalizer.from_bytes(words, cp_isolation=names).best()
    detected = codecs.lookup(guess.encoding).name if guess else None
    return next((name for name in names if codecs.lookup(name).name == detected), names[0])
