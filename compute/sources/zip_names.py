"""Read the names in a zip file, and turn them into paths that are safe to write."""

import re
import struct
import unicodedata
import zlib
from collections.abc import Sequence
from itertools import pairwise
from zipfile import ZipInfo

_UTF8_FLAG, _UNICODE_PATH_FIELD = 0x800, 0x7075  # APPNOTE.TXT 4.4.4 and 4.6.9

# Windows writes names in the system's OEM code page without saying which. In a tie, the earlier one wins.
CODE_PAGES = {
    "cp850": "Western European",
    "cp852": "Central European",
    "cp866": "Cyrillic",
    "cp737": "Greek",
    "cp857": "Turkish",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp862": "Hebrew",
    "cp720": "Arabic",
    "cp874": "Thai",
}
# The byte ranges in which each double-byte standard keeps its everyday characters.
_EVERYDAY = {
    "cp932": ((0x8140, 0x817A), (0x824F, 0x8258), (0x829F, 0x8396), (0x889F, 0x9872)),
    "cp949": ((0xB0A1, 0xC8FE),),
    "gbk": ((0xA1A1, 0xA1BF), (0xA3A1, 0xA3BF), (0xB0A1, 0xD7F9)),
    "cp950": ((0xA140, 0xA17A), (0xA440, 0xC67E)),
}
_ODD_HANGUL = re.compile("SSANG|-|\\b(YAE|WE|WAE|YO|KHIEUKH)$|JONGSEONG (CIEUC|CHIEUCH|THIEUTH|PHIEUPH|HIEUH|TIKEUT)")


def member_names(members: Sequence[ZipInfo]) -> tuple[list[str], str | None]:
    """Return each member's name, and the code page that had to be guessed for some of them, if any."""
    stated = [_stated_name(member) for member in members]
    unknown = [
        member.orig_filename.encode("cp437") for member, name in zip(members, stated, strict=True) if name is None
    ]
    code_page = guess_code_page(unknown) if unknown else "cp437"
    guessed = (raw.decode(code_page) for raw in unknown)
    return [next(guessed) if name is None else name for name in stated], code_page if unknown else None


def guess_code_page(names: Sequence[bytes]) -> str:
    """Return the code page in which these names look most like words. Statistical detectors need longer texts."""
    everything, oddities = b"/".join(names), {}
    for code_page in CODE_PAGES:
        try:
            oddities[code_page] = _oddity(everything.decode(code_page)[:100_000], code_page)
        except UnicodeError:
            continue
    return min(oddities, key=oddities.__getitem__)


def relative_parts(name: str) -> tuple[str, ...]:
    """Split a member's name into path components, dropping any drive letter, "." and ".."."""
    parts = re.split(r"[/\\]", re.sub(r"^[A-Za-z]:(?=[/\\])", "", name))
    return tuple(part for part in parts if part not in ("", ".", ".."))


def _stated_name(member: ZipInfo) -> str | None:
    """Return the name, if the zip gives it in Unicode. macOS and Linux write UTF-8 without setting the flag."""
    if member.flag_bits & _UTF8_FLAG:
        return member.orig_filename
    raw, extra = member.orig_filename.encode("cp437"), member.extra
    while len(extra) >= 4:
        kind, length = struct.unpack_from("<HH", extra)
        if kind == _UNICODE_PATH_FIELD and extra[4:9] == struct.pack("<BL", 1, zlib.crc32(raw)):
            return extra[9 : 4 + length].decode(errors="replace")
        extra = extra[4 + length :]
    try:
        return raw.decode()
    except UnicodeError:
        return None


def _oddity(text: str, code_page: str) -> float:
    """Score the signs of a wrong code page: symbols, rare characters, and words that mix scripts or letter cases."""
    oddity = sum(_character_oddity(character, code_page) for character in text if not character.isascii())
    oddity += len(re.findall(r"[^\x00-\x7f][\\@^`|{}~]", text))  # the second byte of a double-byte character
    for word in re.findall(r"[^\W\d_]+", text):
        if word.isascii():
            continue
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
        if "LATIN" in scripts and len(scripts) > 1:
            oddity += 0.5 if code_page in _EVERYDAY else 2
        if scripts == {"LATIN"} and len(word) > 1 and not re.search("[A-Za-z]", word):
            oddity += len(word) / 2
        if scripts != {"LATIN"} and len(word) == 1:
            oddity += 0.25
        if word.isupper() and "LATIN" not in scripts:
            oddity += 0.25
        oddity += sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
        oddity += len(re.findall(r"ς\B|\b[ъыьЪЫЬ]", word)) + (word[:2].isupper() and word[-1].islower())
    return oddity


def _character_oddity(character: str, code_page: str) -> float:
    if code_page not in _EVERYDAY:
        return 0 if unicodedata.category(character) in ("Lu", "Ll", "Lo", "Mn") and character not in "ªºµƒ" else 1
    code = int.from_bytes(character.encode(code_page, errors="replace"))
    is_in_standard = code_page in ("cp932", "cp950") or code & 0xFF > 0xA0
    if not (is_in_standard and any(low <= code <= high for low, high in _EVERYDAY[code_page])):
        return 1.5
    if code_page != "cp949":
        return 0
    # Any Korean text also decodes as common Chinese, but rarely the reverse, so common Korean earns a bonus.
    letters = unicodedata.normalize("NFD", character)
    return 0.4 if any(_ODD_HANGUL.search(unicodedata.name(letter)) for letter in letters) else -0.15
