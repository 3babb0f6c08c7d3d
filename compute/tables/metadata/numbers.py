"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5 and 12% and $3."""

import math
import re

from .options import DecimalMark

LONGEST_NUMBER = 120
"""No longer text is taken for a number or a date. The patterns that read those take quadratic time on long ones."""

_SPACES = " '’\u00a0\u202f\u2009"
_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
_PATTERNS = {
    name: re.compile(
        rf"""(?P<whole>0|[1-9][0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+
             |[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}|(?=[{decimal}][0-9]))
            (?:[{decimal}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,3}})?""",
        re.VERBOSE,
    )
    for name, (decimal, group) in _MARKS.items()
}
_DRESSING = re.compile(r"([+-]?)\s*[$€£¥]?\s*([+-]?)(.+?)\s*(%|[$€£¥])?", re.DOTALL)
_PLAIN_CHARACTERS = str.maketrans("−－＋．，％０１２３４５６７８９", "--+.,%0123456789")
_MAX_EXACT_DIGITS = 15


def parse_number(text: str, mark: DecimalMark) -> float | None:
    """Parse a number. Anything else gives None, and so does what a number would spoil: 007, or an id of 16 digits."""
    if len(text) > LONGEST_NUMBER:
        return None
    if not text.isascii():
        text = text.translate(_PLAIN_CHARACTERS)
    if text.endswith("-"):
        text = "-" + text[:-1]
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if not (dressed := _DRESSING.fullmatch(text)):
        return None
    outer_sign, inner_sign, body, unit = dressed.groups()
    if (outer_sign and inner_sign) or not (parts := _PATTERNS[mark].fullmatch(body)):
        return None
    whole = re.sub(r"\D", "", parts["whole"])
    if len(whole) > _MAX_EXACT_DIGITS:
        return None
    value = float(f"{outer_sign}{inner_sign}{whole or 0}.{parts['fraction'] or 0}{parts['exponent'] or ''}")
    if not math.isfinite(value):
        return None
    return value / 100 if unit == "%" else value
