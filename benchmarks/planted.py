"""Build folders with planted copies and faults, for measuring the accuracy of an audit."""

import io
import shutil
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageEnhance, ImageFilter, ImageFont, ImageOps

Edit = Callable[[Image.Image, np.random.Generator], Image.Image]


def _scaled(image: Image.Image, factor: float) -> Image.Image:
    return image.resize((max(round(image.width * factor), 1), max(round(image.height * factor), 1)))


def _recompressed(image: Image.Image, rng: np.random.Generator) -> Image.Image:
    image.save(file := io.BytesIO(), "JPEG", quality=int(rng.integers(15, 50)))
    return Image.open(file)


def _cropped(image: Image.Image, rng: np.random.Generator) -> Image.Image:
    kept = rng.uniform(2 / 3, 0.95, 2)
    corner = rng.uniform(0, 1 - kept)
    left, top, right, bottom = np.rint(np.append(corner, corner + kept) * [*image.size, *image.size]).tolist()
    return image.crop((left, top, right, bottom))


def _framed(image: Image.Image, rng: np.random.Generator) -> Image.Image:
    return ImageOps.expand(
        image, round(rng.uniform(0.03, 0.15) * min(image.size)), rng.choice(["white", "black", "tan"])
    )


def _captioned(image: Image.Image, rng: np.random.Generator) -> Image.Image:
    """Add a caption on a bar below the picture, on a bar covering its bottom, or directly on the picture."""
    bar, way = round(rng.uniform(0.08, 0.18) * image.height), rng.integers(3)
    result = ImageOps.expand(image, (0, 0, 0, bar if way == 0 else 0), "black")
    pen = ImageDraw.Draw(result)
    if way == 1:
        pen.rectangle((0, result.height - bar, *result.size), "black")
    pen.text((4, result.height - bar / 2), "From the archive, 1923", "white", ImageFont.load_default(0.6 * bar), "lm")
    return result


def _rescanned(image: Image.Image, rng: np.random.Generator) -> Image.Image:
    """Imitate a second scan, which is turned by up to 5 degrees and has other noise and exposure."""
    turned = image.rotate(rng.uniform(1, 5) * rng.choice([-1, 1]), Image.Resampling.BICUBIC, fillcolor="white")
    values = np.asarray(turned) * rng.uniform(0.94, 1.06) + rng.normal(0, 2, (image.height, image.width, 1))
    return Image.fromarray(values.clip(0, 255).astype(np.uint8))


EDITS: dict[str, Edit] = {
    "resized": lambda image, rng: _scaled(image, rng.uniform(0.25, 0.8)),
    "recompressed": _recompressed,
    "cropped": _cropped,
    "mirrored": lambda image, rng: ImageOps.mirror(image),
    "turned": lambda image, rng: image.rotate(90 * int(rng.integers(1, 4)), expand=True),
    "greyed": lambda image, rng: image.convert("L"),
    "brightened": lambda image, rng: ImageEnhance.Brightness(image).enhance(rng.uniform(1.15, 1.6)),
    "framed": _framed,
    "captioned": _captioned,
    "rescanned": _rescanned,
}

FAULTS: dict[str, Edit] = {
    "blurred": lambda image, rng: image.filter(ImageFilter.GaussianBlur(rng.uniform(0.006, 0.02) * max(image.size))),
    "dark": lambda image, rng: ImageEnhance.Brightness(image).enhance(rng.uniform(0.08, 0.22)),
    "blown_out": lambda image, rng: Image.fromarray(
        (np.asarray(image) * rng.uniform(2, 4) + rng.uniform(60, 120)).clip(0, 255).astype(np.uint8)
    ),
    "blank": lambda image, rng: Image.blend(
        Image.new("RGB", image.size, (int(rng.integers(60, 220)),) * 3), image, 0.03
    ),
    "tiny": lambda image, rng: _scaled(image, rng.uniform(0.08, 0.2)),
    "odd_shape": lambda image, rng: image.resize((2 * image.width, round(2 * image.width / rng.uniform(4, 8)))),
}


def plant(
    sources: list[Path],
    folder: Path,
    edits: Mapping[str, Edit],
    each: int,
    *,
    keep_originals: bool = True,
    seed: int = 0,
) -> dict[str, str]:
    """Copy pictures into `folder`/originals, and write `each` edited pictures into a subfolder for every edit.

    Returns a mapping from each edited file to its original. If `keep_originals` is false, the originals of edited files
    are not copied.
    """
    rng, planted = np.random.default_rng(seed), {}
    names = [f"originals/{number:04}{path.suffix}" for number, path in enumerate(sources)]
    for name in ("originals", *edits):
        (folder / name).mkdir(parents=True)
    chosen = np.resize(rng.permutation(len(sources)), (len(edits), each)).tolist()
    for (name, edit), numbers in zip(edits.items(), chosen, strict=True):
        for number in numbers:
            with Image.open(sources[number]) as image:
                edit(image.convert("RGB"), rng).save(folder / name / f"{number:04}.jpg", quality=88)
            planted[f"{name}/{number:04}.jpg"] = names[number]
    for source, name in zip(sources, names, strict=True):
        if keep_originals or name not in planted.values():
            shutil.copy2(source, folder / name)
    return planted


def look_alike_charts(folder: Path, each: int) -> None:
    """Draw charts of four kinds. Those of a kind share their axes, title and trend, and differ only in their data."""
    from matplotlib.figure import Figure

    folder.mkdir(parents=True, exist_ok=True)
    rng, x = np.random.default_rng(0), np.arange(12)
    for number in range(4 * each):
        figure, kind = Figure((4.8, 3.6)), ("bar", "plot", "scatter", "fill_between")[number % 4]
        axes, y = (
            figure.add_subplot(title="Sales by month", xlim=(-1, 12), ylim=(0, 12)),
            3 + x / 2 + rng.normal(0, 0.7, 12),
        )
        getattr(axes, kind)(x, y)
        axes.grid(alpha=0.4)
        figure.savefig(folder / f"{kind} {number}.png")


def recall_and_precision(groups: Mapping[str, Hashable], planted: Mapping[str, str]) -> tuple[float, float]:
    """Return the recall and precision of duplicate groups, given the group of each file that has one.

    Recall is the fraction of planted copies that are grouped with their original. Precision is the fraction of true
    pairs among all pairs within a group. Duplicates that were already among the source pictures count as false.
    """
    recall = np.mean([copy in groups and groups[copy] == groups.get(original) for copy, original in planted.items()])
    true = _pairs((group, planted.get(file, file)) for file, group in groups.items())
    return float(recall), true / max(_pairs(groups.values()), 1)


def _pairs(keys: Iterable[Hashable]) -> int:
    return sum(count * (count - 1) // 2 for count in Counter(keys).values())
