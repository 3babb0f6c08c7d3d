"""Draw pictures that look alike but are all different, to measure how often an audit calls them copies.

Each kind is a function of a family's random generator, which fixes what its members share, and a member's number.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from compute.images.photographs import PHOTOGRAPHS

Generator = np.random.Generator
FAMILY_SIZE = 10
_WORDS = "meter supply period balance tariff reading account payment service total notice summary".split()  # noqa: SIM905
_SYMBOLS = "←→↑↓◀▶▲▼69", "bdpq★☆♠♣♥♦", "OQCGDØ0oc8", "+×÷±−=≠≈<>", "♔♕♖♗♘♙♚♛♜♝"
_COLOURS = (
    *((25, 25, 27), (20, 28, 70), (70, 70, 72), (110, 110, 112), (60, 22, 26)),
    *((24, 52, 30), (190, 30, 35), (200, 80, 30), (150, 200, 235), (240, 170, 185)),
)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(get_data_path(), "fonts/ttf/DejaVuSans.ttf"), size)


def _member(family: Generator, number: int) -> Generator:
    """Return a generator for what only this member has."""
    return np.random.default_rng([int(family.integers(2**31)), number])


def _smooth_noise(rng: Generator, shape: tuple[int, int], width: float) -> np.ndarray:
    coarse = rng.standard_normal([round(side / width) + 2 for side in shape]).astype(np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _picture(values: np.ndarray) -> Image.Image:
    return Image.fromarray(values.clip(0, 255).astype(np.uint8)).convert("RGB")


def _sentence(rng: Generator, words: int) -> str:
    return " ".join(rng.choice(_WORDS, words))


def _photograph(rng: Generator) -> Image.Image:
    source = Image.fromarray(list(PHOTOGRAPHS.values())[rng.integers(4)].pixels()).convert("RGB")
    left, top = rng.uniform(0, 0.4, 2) * source.size
    return source.resize((640, 480), box=(left, top, left + 0.6 * source.width, top + 0.6 * source.height))


def fluorescence(family: Generator, number: int) -> Image.Image:
    """A few bright nuclei on black. In half of the families the field is a time series, in which one nucleus moves."""
    rng, cells, field = _member(family, number), family.integers(1, 9), np.zeros((384, 384), np.float32)
    is_series, colour = family.random() < 0.5, np.array([(1, 1, 1), (0, 1, 0.1), (0.1, 0.2, 1)])[family.integers(3)]
    for cell in range(cells):
        source = family if is_series else rng
        x, y = source.integers(60, 290, 2) + is_series * (cell == 0) * 4 * number
        axes, angle = source.integers(9, 16, 2).tolist(), source.uniform(0, 180)
        cv2.ellipse(field, (int(x), int(y)), axes, angle, 0, 360, source.uniform(120, 220), -1)
    noisy = cv2.GaussianBlur(field, (0, 0), 1.5) + rng.normal(5, 2, field.shape)
    return _picture(noisy[..., None] * colour)


def astronomy(family: Generator, number: int) -> Image.Image:
    """One field of stars on different nights, with a faint object that moves."""
    rng, sky = _member(family, number), np.zeros((600, 600), np.float32)
    stars = family.integers(5, 200)
    sky[tuple(family.integers(5, 595, (2, stars)))] = 400 + 900 * family.pareto(2, stars)
    sky[200 + 9 * number, 150 + 17 * number] = family.uniform(900, 2000)
    return _picture(cv2.GaussianBlur(sky, (0, 0), 1.4) + rng.normal(12, 3, sky.shape))


def x_ray(family: Generator, number: int) -> Image.Image:
    """A chest in one pose. Members are different patients, or one patient with a shadow in different places."""
    rng, (y, x) = _member(family, number), np.mgrid[-1:1:512j, -1:1:512j]
    patient = family if family.random() < 0.5 else rng
    width, ribs = patient.uniform(0.24, 0.28), patient.uniform(34, 38)
    lungs = np.exp(-((((np.abs(x) - 0.38) / width) ** 2 + (y / 0.62) ** 2) ** 2))
    body = 190 * np.exp(-((x / 0.85) ** 8)) - lungs * (120 - 18 * np.sin(ribs * (y + 0.4 * x**2)))
    body += 6 * _smooth_noise(patient, (512, 512), 9)
    body += 45 * np.exp(-((np.hypot(x - 0.38, y + 0.45 - 0.1 * number) / 0.04) ** 2))
    return _picture(body + rng.normal(0, 2, body.shape))


def form(family: Generator, number: int) -> Image.Image:
    """A bill whose members differ in a single digit."""
    scale = family.choice([1, 1.5, 2])
    page = Image.new("RGB", (round(827 * scale), round(1169 * scale)), (250, 248, int(family.integers(235, 256))))
    pen, size = ImageDraw.Draw(page), round(family.integers(11, 17) * scale)
    pen.text((70 * scale, 60 * scale), _sentence(family, 2).upper(), "black", _font(2 * size))
    for row in range(22):
        top = (150 + 38 * row) * scale
        pen.line((70 * scale, top, 760 * scale, top), "grey")
        amount = f"{family.integers(100, 999)}{number if row == 3 else 7}.{family.integers(10, 99)}"
        pen.text((80 * scale, top + 9 * scale), _sentence(family, 4), "black", _font(size))
        pen.text((640 * scale, top + 9 * scale), amount, "black", _font(size))
    return page


def slide(family: Generator, number: int) -> Image.Image:
    """A slide that gains one line at a time, or a photograph with a different title each time."""
    if family.random() < 0.5:
        picture = _photograph(family)
        title = f"{_sentence(family, 2)}, part {number}"
        ImageDraw.Draw(picture).text((30, family.choice([20, 220, 420])), title, "white", _font(30))
        return picture
    ground, ink = [("white", "black"), ("#14213d", "white")][family.integers(2)]
    picture = Image.new("RGB", (1280, 720), ground)
    picture.paste(_photograph(family), (620, 170))
    pen = ImageDraw.Draw(picture)
    pen.text((60, 50), _sentence(family, 3).title(), ink, _font(54))
    for line in range(number + 1):
        pen.text((70, 170 + 52 * line), f"• {_sentence(family, 3)}", ink, _font(26))
    return picture


def receipt(family: Generator, number: int) -> Image.Image:
    """A photographed receipt, slightly turned and unevenly lit. Only its time differs."""
    rng, paper = _member(family, number), Image.new("L", (420, 900), 235)
    pen = ImageDraw.Draw(paper)
    for row in range(20):
        pen.text((30, 80 + 34 * row), f"{_sentence(family, 2)}   {family.uniform(1, 40):.2f}", 50, _font(18))
    pen.text((30, 790), f"12 May 2024  14:3{number}", 50, _font(18))
    paper = paper.rotate(rng.uniform(-2, 2), Image.Resampling.BICUBIC, fillcolor=235)
    return _picture(np.asarray(paper) + 3 * _smooth_noise(rng, (900, 420), 300) + rng.normal(0, 3, (900, 420)))


def icon(family: Generator, number: int) -> Image.Image:
    """One symbol of a set, many of which are mirror images or rotations of each other."""
    side, symbols = int(family.choice([48, 128, 512])), _SYMBOLS[family.integers(len(_SYMBOLS))]
    colour = "rgb({}, {}, {})".format(*family.integers(0, 200, 3))
    ground, ink = [(colour, "white"), ("white", colour), ("black", "white")][family.integers(3)]
    picture, size = Image.new("RGB", (side, side), ground), round(side * family.uniform(0.25, 0.8))
    ImageDraw.Draw(picture).text((side / 2, side / 2), symbols[number], ink, _font(size), "mm")
    return picture


def product(family: Generator, number: int) -> Image.Image:
    """One product shot in ten colours, on white or in a scene."""
    mask, cloth = Image.new("L", (640, 480)), 1 + 0.1 * _smooth_noise(family, (480, 640), 14)
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    corners = [320, 240] + family.uniform(110, 200, (12, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    ImageDraw.Draw(mask).polygon(corners.ravel().tolist(), 255)
    picture = _photograph(family) if family.random() < 0.3 else Image.new("RGB", (640, 480), "white")
    picture.paste(_picture(cloth[..., None] * _COLOURS[number]), mask=mask)
    if family.random() < 0.5:
        ImageDraw.Draw(picture).text((320, 240), "ACME", "gold", _font(30), "mm")
    return picture


def street_map(family: Generator, number: int) -> Image.Image:
    """One map with a marker in different places, or with a different district shaded."""
    land = _smooth_noise(family, (600, 800), 150) > -0.6
    picture = _picture(np.where(land[..., None], (238, 234, 222), (170, 210, 225)))
    pen, is_shaded = ImageDraw.Draw(picture), family.random() < 0.5
    x, y = 90 + 130 * (number % 5), 170 + 210 * (number // 5)
    if is_shaded:
        pen.rectangle((x, y, x + 70, y + 60), (205, 232, 190))
    for _ in range(50):
        pen.line(family.integers(-100, 900, 4).tolist(), family.choice(["white", "orange", "grey"]), 2)
        pen.text(tuple(family.integers(0, 700, 2).tolist()), _sentence(family, 1), "#444", _font(11))
    if not is_shaded:
        pen.ellipse((x, y, x + 10, y + 10), "red")
    return picture


def motif(family: Generator, number: int) -> Image.Image:
    """A painter's repeated motif: the same composition, painted again with other brush strokes."""
    rng, scene = _member(family, number), np.asarray(_photograph(family))
    canvas, spots = cv2.GaussianBlur(scene, (0, 0), 5), rng.integers(0, (640, 480), (family.integers(500, 5000), 2))
    for x, y in spots.tolist():
        end = (np.array([x, y]) + rng.integers(-7, 8, 2)).tolist()
        cv2.line(canvas, (x, y), end, (scene[y, x] + rng.normal(0, 8, 3)).tolist(), 3, cv2.LINE_AA)
    return _picture(canvas)


def burst(family: Generator, number: int) -> Image.Image:
    """Frames of a camera that hardly moves, in which a small subject crosses the scene."""
    rng, scene = _member(family, number), _photograph(family)
    subject, height = _photograph(family).resize((26, 44)), int(family.integers(20, 420))
    scene.paste(subject, (60 + 50 * number, height))
    left, top = rng.integers(0, 8, 2).tolist()
    return _picture(np.asarray(scene)[top : top + 470, left : left + 630] + rng.normal(0, 2, (470, 630, 3)))


KINDS: dict[str, Callable[[Generator, int], Image.Image]] = {
    kind.__name__: kind
    for kind in (fluorescence, astronomy, x_ray, form, slide, receipt, icon, product, street_map, motif, burst)
}


def draw(kind: str, family: int, number: int, seed: int = 0) -> Image.Image:
    """Draw one member of one family of a kind."""
    return KINDS[kind](np.random.default_rng([seed, list(KINDS).index(kind), family]), number)


def write_look_alikes(folder: Path, families: int, seed: int = 0) -> None:
    """Write `families` families of each kind into its own sub-folder, as PNGs and as JPEGs of several qualities."""
    for kind in KINDS:
        (folder / kind).mkdir(parents=True)
        for family in range(families):
            suffix, quality = [("png", 0), ("jpg", 92), ("jpg", 80), ("jpg", 65)][family % 4]
            for number in range(FAMILY_SIZE):
                path = folder / kind / f"{family}-{number}.{suffix}"
                draw(kind, family, number, seed).save(path, quality=quality, compress_level=1)
