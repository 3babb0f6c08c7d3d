"""Parse cells that hold a list, in the forms that Python, JSON, NumPy, R and PostgreSQL write."""

import ast
import json
import re
import warnings
from contextlib import suppress

_BRACKETED = re.compile(r"\[(.*)\]|\{(.*)\}|c?\((.*)\)", re.DOTALL)
_QUOTED = re.compile(r"""(?:np\.str_\(|u)?("(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')\)?""", re.DOTALL)
_ALL_QUOTED = re.compile(rf"(?>(?:[\s,]|{_QUOTED.pattern}|null|None|nan|NA)*)", re.DOTALL)


def parse_list(text: str, *, allow_bare: bool = False) -> list[str] | None:
    """Return the items of a list, or None if the text is not a list.

    Items must be quoted unless `allow_bare` is true, because a museum's "[untitled]" and a bounding box's "[1, 2, 3,
    4]" are not tags.
    """
    if text in ("set()", "character(0)"):
        return []
    if not (match := _BRACKETED.fullmatch(text)):
        return None
    inside = match[match.lastindex or 0]
    if _ALL_QUOTED.fullmatch(inside):
        items = list(map(_unquoted, _QUOTED.findall(inside)))
    elif allow_bare and not re.search(r"[\[{:]", inside):
        items = [item.strip(" \"'") for item in re.split(r",|(?<=\d)\s+(?=\d)", inside)]
    else:
        return None
    return [item.strip() for item in items if item.strip()]


def _unquoted(token: str) -> str:
    for parse in (json.loads, ast.literal_eval) if "\\" in token else ():
        with suppress(ValueError, SyntaxError), warnings.catch_warnings(action="ignore"):
            return str(parse(token)).encode(errors="replace").decode()
    return token[1:-1]
