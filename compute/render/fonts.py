"""The fonts for exported pictures: Matplotlib's DejaVu Sans, with system fonts as fallbacks for other characters."""

import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

_MAIN_FAMILY = "DejaVu Sans"
_using_matplotlib = threading.RLock()


@cache
def main_font() -> Path:
    """Find the font without importing Matplotlib, which takes half a second."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"


def is_simple(text: str) -> bool:
    """Return whether text is only Latin, Greek, Cyrillic and common symbols, which need no shaping or fallback."""
    return all(letter < "\u0500" or "\u1e00" <= letter <= "\u2027" or letter in "⁻−≤≥€" for letter in text)


@contextmanager
def matplotlib_settings(more: Mapping[str, object] | None = None) -> Iterator[None]:
    """Apply fixed Matplotlib settings, overriding a notebook's. They are global, so this also holds a lock."""
    import matplotlib.style

    fixed = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "imagescape"}
    with _using_matplotlib, matplotlib.style.context(["default", {**fixed, **(more or {})}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # `font_warning` reports those
        yield


def families_for(text: str) -> list[str]:
    """Return the font families needed to cover the characters of a text, as far as installed fonts allow."""
    return list(dict.fromkeys([_MAIN_FAMILY, *filter(None, map(_family_with, text))]))


def font_warning(text: str) -> str:
    """Return a warning about the characters of a text that no installed font has, or an empty string."""
    lacking = "" if is_simple(text) else "".join(letter for letter in dict.fromkeys(text) if not _family_with(letter))
    return lacking and f"No font here has the letters {lacking[:8]}. Install one that does, such as Noto Sans."


@lru_cache(maxsize=20_000)
def _family_with(letter: str) -> str | None:
    from matplotlib import font_manager

    with _using_matplotlib:
        if not letter.isprintable() or font_manager.get_font(main_font()).get_char_index(ord(letter)):
            return _MAIN_FAMILY
        path = next((path for path, letters in _system_fonts() if ord(letter) in letters), None)
        return _registered(path) if path else None


@cache
def _registered(path: str) -> str:
    """Register a font with Matplotlib, whose cached font list may be out of date, and return its family."""
    from matplotlib import font_manager, ft2font

    font_manager.fontManager.addfont(path)
    return ft2font.FT2Font(path).family_name


@cache
def _system_fonts() -> list[tuple[str, np.ndarray]]:
    """Return each upright, regular outline font with its characters. Sans-serif and TrueType fonts come first."""
    from matplotlib import font_manager, ft2font

    fonts = []
    for path in font_manager.findSystemFonts():
        with suppress(OSError, RuntimeError):  # a damaged file
            font = ft2font.FT2Font(path)
            is_plain = font.style_name in ("Regular", "Book", "Roman", "Normal", "W3")
            if is_plain and font.scalable and ft2font.FaceFlags.COLOR not in font.face_flags:
                has_serifs = not any(word in font.family_name for word in ("Sans", "Gothic", "UI"))
                fonts.append(
                    (
                        (has_serifs, "Mono" in font.family_name, not path.endswith(".ttf"), path),
                        np.fromiter(font.get_charmap(), np.int32),
                    )
                )
    return [(order[-1], letters) for order, letters in sorted(fonts, key=lambda font: font[0])]
