"""Rewrite the parts of an SVG that resvg lacks in terms that it has, and describe those that remain.

`vector_process.py` loads this file by its path, so it imports nothing from the package. The colour functions follow
CSS Color Module Level 4.
"""

import colorsys
import math
import re
import textwrap
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

_SVG = "{http://www.w3.org/2000/svg}"
_ARGUMENTS = r"(?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+"
_VARIABLE = re.compile(rf"var\(\s*(--[\w-]+)\s*(?:,({_ARGUMENTS}))?\)")
_DEFINITION = re.compile(r"(?<![\w-])(--[\w-]+)\s*:([^;{}]*+)(?=[;}]|$);?")
_DARK_THEME = re.compile(r"@media[^{};]*prefers-color-scheme\s*:\s*dark[^{}]*\{(?:[^{}]|\{[^{}]*+\})*+\}")
_LIGHT_OR_DARK = re.compile(rf"light-dark\(((?:[^(),]|\([^()]*+\))*+),{_ARGUMENTS}\)")
_COLOUR = re.compile(r"(?<![\w-])(oklch|oklab|lch|lab|hwb|hsla?|rgba?|color)\(([^(),]*+)\)", re.IGNORECASE)
_UNKNOWN = re.compile(r"(?<![\w-])(var|calc|clamp|color-mix|light-dark|oklch|oklab|lch|lab|hwb|color)\(", re.IGNORECASE)
_PAINTED = re.compile(r"style|fill|stroke|color|opacity|transform|(fill|stroke|stop|flood|font)-.*")
_DEGREES = {"deg": 1, "grad": 0.9, "rad": 180 / math.pi, "turn": 360}
_MOST_NESTED, _LONGEST_VALUE = 8, 1000
_LEFT_OUT = {
    "script": "scripts were not run",
    **dict.fromkeys(
        ("animate", "animateTransform", "animateMotion", "set", "@keyframes"), "animations were not played"
    ),
    "@font-face": "its own fonts were replaced",
    "@import": "imported style sheets were left out",
    "@media": "@media rules were ignored",
}

_OKLAB_TO_CONES = ((1, 0.3963377774, 0.2158037573), (1, -0.1055613458, -0.0638541728), (1, -0.0894841775, -1.291485548))
_CONES_TO_RGB = (
    (4.0767417, -3.3077116, 0.2309699),
    (-1.268438, 2.6097574, -0.3413194),
    (-0.0041961, -0.7034186, 1.7076147),
)
_XYZ_D50_TO_RGB = (
    (3.1338561, -1.6168667, -0.4906146),
    (-0.9787684, 1.9161415, 0.033454),
    (0.0719453, -0.2289914, 1.4052427),
)
_P3_TO_RGB = ((1.2249402, -0.2249402, 0), (-0.042057, 1.042057, 0), (-0.0196376, -0.078636, 1.0982736))
_D50 = (0.96422, 1, 0.82521)
_FULL_SCALE = {
    "oklab": (1, 0.4, 0.4),
    "oklch": (1, 0.4, 1),
    "lab": (100, 125, 125),
    "lch": (100, 150, 1),
    "hwb": (1, 100, 100),
    "hsl": (1, 100, 100),
    "rgb": (255, 255, 255),
    **dict.fromkeys(("srgb", "srgb-linear", "display-p3"), (1, 1, 1)),
}
"""What 100% means for each component of each colour space."""


def rewrite(root: Element) -> list[str]:
    """Rewrite an SVG in place. Return a phrase for each way in which it will still differ from a browser's picture."""
    differences = _rewrite_styles(root)
    for parent in list(root.iter()):
        for child in parent.findall(f"{_SVG}foreignObject"):
            has_fallback = parent.tag == f"{_SVG}switch" and parent[-1] is not child
            if difference := _replace_html(parent, child, has_fallback=has_fallback):
                differences.append(difference)
    sheets = " ".join(sheet.text or "" for sheet in root.iter(f"{_SVG}style"))
    used = {element.tag.removeprefix(_SVG) for element in root.iter()} | set(re.findall(r"@[\w-]+", sheets))
    return list(dict.fromkeys([*differences, *(phrase for name, phrase in _LEFT_OUT.items() if name in used)]))


def _rewrite_styles(root: Element) -> list[str]:
    """Replace CSS variables and newer colour functions by their values, in style sheets and in attributes."""
    sheets = list(root.iter(f"{_SVG}style"))
    texts = [_DARK_THEME.sub("", re.sub(r"(?s)/\*.*?\*/", "", sheet.text or "")) for sheet in sheets]
    definitions = [(name, value.strip()) for text in texts for name, value in _DEFINITION.findall(text)]
    shared = dict(definitions) | dict(_DEFINITION.findall(root.get("style", "")))
    unknown: set[str] = set()

    def resolved(text: str, variables: dict[str, str]) -> str:
        text = _DEFINITION.sub("", text)
        for _ in range(_MOST_NESTED if "var(" in text else 0):
            text = _VARIABLE.sub(lambda use: variables.get(use[1], use[2] or use[0]).strip()[:_LONGEST_VALUE], text)
        text = _COLOUR.sub(_plain_colour, _LIGHT_OR_DARK.sub(lambda pair: pair[1].strip(), text))
        unknown.update(f"{name.lower()}()" for name in _UNKNOWN.findall(text))
        return text

    for sheet, text in zip(sheets, texts, strict=True):
        sheet.text = resolved(text, shared)
    # Selectors are not evaluated, so a variable is right only if it has one value wherever a style sheet is involved.
    varies, in_sheets = len(set(definitions)) > len(dict(definitions)), " ".join(texts)
    waiting = [(root, shared)]
    while waiting:
        element, variables = waiting.pop()
        if own := dict(_DEFINITION.findall(element.get("style", ""))):
            varies = varies or (element is not root and any(f"({name}" in in_sheets for name in own))
            variables = variables | own
        for name, value in element.items():
            if "(" in value and _PAINTED.fullmatch(name):
                element.set(name, resolved(value, variables))
        waiting += [(child, variables) for child in element]
    differences = [f"styles with {', '.join(sorted(unknown))} were not understood, and may be black"] if unknown else []
    return differences + ["a CSS variable with several values was given only one"] * varies


def _plain_colour(function: re.Match[str]) -> str:
    """Return a colour function as `rgba(…)` with commas, or unchanged if it is not understood."""
    components, _, opacity = function[2].lower().partition("/")
    space, words = function[1].lower().removesuffix("a"), components.split()
    try:
        space = words.pop(0) if space == "color" else space
        values = [_number(word, full) for word, full in zip(words, _FULL_SCALE[space], strict=True)]
        red, green, blue = (round(255 * min(max(value, 0), 1)) for value in _srgb(space, *values))
        return f"rgba({red},{green},{blue},{_number(opacity.strip() or '1', 1):g})"
    except (ValueError, LookupError, ArithmeticError):
        return function[0]


def _number(word: str, full: float) -> float:
    unit, factor = next(((u, f) for u, f in (_DEGREES | {"%": full / 100}).items() if word.endswith(u)), ("", 1))
    return 0 if word == "none" else float(word.removesuffix(unit)) * factor


def _srgb(space: str, first: float, second: float, third: float) -> Sequence[float]:
    values: Sequence[float] = (first, second, third)
    if space in ("rgb", "srgb"):
        return [value / _FULL_SCALE[space][0] for value in values]
    if space == "hsl":
        return colorsys.hls_to_rgb(first / 360 % 1, third / 100, second / 100)
    if space == "hwb":
        white, black = (value / max(second + third, 100) for value in (second, third))
        return [white + value * (1 - white - black) for value in colorsys.hls_to_rgb(first / 360 % 1, 0.5, 1)]
    if space.endswith("lch"):
        values = (first, second * math.cos(math.radians(third)), second * math.sin(math.radians(third)))
    if space.startswith("ok"):
        values = _times(_CONES_TO_RGB, [cone**3 for cone in _times(_OKLAB_TO_CONES, values)])
    elif space in ("lab", "lch"):
        roots = [(first + 16) / 116 + offset for offset in (values[1] / 500, 0, -values[2] / 200)]
        xyz = [root**3 if root > 6 / 29 else (116 * root - 16) * 27 / 24389 for root in roots]
        values = _times(_XYZ_D50_TO_RGB, [value * white for value, white in zip(xyz, _D50, strict=True)])
    elif space == "display-p3":
        values = _times(_P3_TO_RGB, [v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in values])
    return [12.92 * light if light <= 0.0031308 else 1.055 * light ** (1 / 2.4) - 0.055 for light in values]


def _times(matrix: Sequence[Sequence[float]], vector: Sequence[float]) -> list[float]:
    return [sum(weight * value for weight, value in zip(row, vector, strict=True)) for row in matrix]


def _replace_html(parent: Element, html: Element, *, has_fallback: bool) -> str:
    """Replace a foreignObject by its words as plain text, unless the file has its own fallback. Say what was lost."""
    tags = {element.tag.rpartition("}")[2] for element in html.iter()}
    if has_fallback:
        parent.remove(html)
        return "HTML in a foreignObject was replaced by the file's own fallback" if tags & {"div", "p", "span"} else ""
    words, styles = _words(html), ";".join(element.get("style", "") for element in html.iter())
    left, top, width, height = (_pixels(html.get(name, "")) for name in ("x", "y", "width", "height"))
    if not words.strip():
        is_empty = tags <= {"foreignObject", "div", "p", "span"} and "background" not in styles
        return "" if is_empty else "HTML in a foreignObject was left out"
    properties = {name.strip(): value.strip() for name, _, value in (part.partition(":") for part in styles.split(";"))}
    size = _pixels(properties.get("font-size", "")) or 16
    is_centred = "center" in (properties.get("text-align"), properties.get("justify-content"))
    letters = max(int(width / (0.45 * size)), 1) if width and properties.get("white-space") != "nowrap" else len(words)
    lines = [line for paragraph in words.split("\n") for line in textwrap.wrap(paragraph, letters)]
    if properties.get("align-items") == "center":
        top += max(height - 1.2 * size * len(lines), 0) / 2
    html.tag, html.text, html[:] = f"{_SVG}g", None, []
    style = f"font-size:{size}px;fill:{properties.get('color', 'currentColor')};stroke:none;text-anchor:"
    for number, line in enumerate(lines):
        place = {"x": str(left + is_centred * width / 2), "y": str(top + size * (1 + 1.2 * number))}
        SubElement(html, f"{_SVG}text", place, style=style + ("middle" if is_centred else "start")).text = line
    return "HTML in a foreignObject was drawn as plain text, without its layout"


def _words(element: Element) -> str:
    """Return the visible text of some HTML, with a line break after each block."""
    name = element.tag.rpartition("}")[2]
    if name in ("style", "script"):
        return ""
    inner = "".join(_words(child) + re.sub(r"\s+", " ", child.tail or "") for child in element)
    return re.sub(r"\s+", " ", element.text or "") + inner + "\n" * bool(re.fullmatch(r"br|p|div|li|tr|h\d", name))


def _pixels(length: str) -> float:
    """Return a length in pixels, or 0 if it is in another unit."""
    number = re.fullmatch(r"\s*(-?\d*\.?\d+)(px)?\s*", length)
    return float(number[1]) if number else 0
