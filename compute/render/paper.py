"""The size of a printed figure, and saving a Matplotlib figure with its fonts embedded."""

import base64
import io
import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .fonts import families_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEDIA_TYPES = {"pdf": "application/pdf", "svg": "image/svg+xml", "png": "image/png"}
LETTER_SIZE = 8
POINT = LETTER_SIZE / 11
"""The number of printer's points per guide point. Guide text has size 11 and is printed at 8 pt."""

WIDTHS, RESOLUTIONS = (40, 1200), (20, 2400)
_MOST_MEGAPIXELS = 50


@dataclass(frozen=True)
class Paper:
    """A figure's width in millimetres, and the dots per inch of its pictures."""

    width: float = 180
    dpi: float = 300

    def __post_init__(self) -> None:
        if not WIDTHS[0] <= self.width <= WIDTHS[1]:
            raise InputError(f"The width must be from {WIDTHS[0]} to {WIDTHS[1]:,} millimetres.")
        if not RESOLUTIONS[0] <= self.dpi <= RESOLUTIONS[1]:
            raise InputError(f"The resolution must be from {RESOLUTIONS[0]} to {RESOLUTIONS[1]:,} dots per inch.")

    @property
    def inches(self) -> float:
        return self.width / 25.4


def check_pixels(count: float) -> None:
    """Refuse a figure that is too large to hold whole in memory."""
    if count > _MOST_MEGAPIXELS * 10**6:
        raise InputError(f"That is over {_MOST_MEGAPIXELS} megapixels. Lower the resolution or the width.")


def format_of(name: str) -> str:
    """Return the picture format given by a file name's extension. With no extension, it is PNG."""
    if (kind := PurePath(name).suffix.lower().removeprefix(".") or "png") not in MEDIA_TYPES:
        example = PurePath(name).with_suffix(".png")
        raise InputError(f"A picture must be a PNG, a PDF or an SVG. Use a name such as {example}.")
    return kind


def saved(figure: "Figure", kind: str, dpi: float) -> bytes:
    """Return a figure as file bytes, with the fonts that its texts need. Call this inside `matplotlib_settings`."""
    import matplotlib
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    for text in texts:
        text.set_fontfamily(families_for(text.get_text()))
    letters = "".join(sorted({letter for text in texts for letter in text.get_text()} | set("0123456789−")))
    # Matplotlib would embed PostScript outlines as TrueType, which strict viewers refuse. Type 3 holds any outlines.
    matplotlib.rcParams["pdf.fonttype"] = 42 if all(map(_is_true_type, families_for(letters))) else 3
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    figure.savefig(file := io.BytesIO(), format=kind, dpi=dpi, metadata=undated)
    if kind != "svg":
        return file.getvalue()
    rules = "".join(_font_rule(family, letters) for family in families_for(letters))
    return re.sub(rb'<style type="text/css">', lambda tag: tag[0] + rules.encode(), file.getvalue(), count=1)


def _opened(family: str) -> Any:
    from fontTools.ttLib import TTFont
    from matplotlib.font_manager import FontProperties, findfont

    path = findfont(FontProperties(family=[family]))
    return TTFont(path, fontNumber=path.face_index, lazy=True)


def _is_true_type(family: str) -> bool:
    with _opened(family) as font:
        return "glyf" in font


def _font_rule(family: str, letters: str) -> str:
    """Return a CSS rule that embeds the subset of a font needed for `letters`. Matplotlib embeds none in SVGs."""
    from fontTools import subset

    subsetter = subset.Subsetter(subset.Options(drop_tables=[*subset.Options().drop_tables, "FFTM", "MATH", "meta"]))
    with _opened(family) as font:
        subsetter.populate(text=letters)
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(file := io.BytesIO())
    name, data = re.sub(r"[^\w -]", "", family), base64.b64encode(file.getvalue()).decode()
    return f'@font-face{{font-family:"{name}";src:url(data:font/woff;base64,{data})}}'
