"""Write a plot as a PDF or SVG, with its pictures as a raster and its text, lines, dots and cells as vectors."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from ..paint.surface import Dots, Shape, Strokes
from ..paint.viewport import Colour, Viewport
from .composing import Sheets
from .fonts import matplotlib_settings
from .lettering import BASELINE, INKS, Layer, Spot
from .paper import LETTER_SIZE, POINT, Paper, saved


def vector_figure(
    panes: list[tuple[Sheets, list[Layer]]], viewport: Viewport, paper: Paper, kind: str, theme: str, background: Colour
) -> bytes:
    """Return a PDF or SVG with the panes side by side, each showing the same viewport."""
    region, size = viewport.region, (paper.inches, paper.inches * viewport.height / viewport.width / len(panes))
    with matplotlib_settings():
        figure = Figure(size, facecolor=f"#{bytes(background).hex()}")
        for number, (sheets, layers) in enumerate(panes):
            axes = figure.add_axes((number / len(panes), 0, 1 / len(panes), 1))
            axes.set(xlim=region[:2], ylim=region[2:], autoscale_on=False)
            axes.set_axis_off()
            for order, pixels in ((0, sheets.backdrop), (2, sheets.pictures)):
                if pixels is not None:
                    axes.imshow(pixels, extent=region, aspect="auto", interpolation="none", zorder=order)
            _draw_shapes(axes, sheets.under, 1)
            _draw_shapes(axes, sheets.over, 3)
            _draw_guides(axes, layers, viewport.points_per_unit, INKS[theme])
        return saved(figure, kind, paper.dpi)


def _draw_shapes(axes: Axes, shapes: Iterable[Shape], order: int) -> None:
    for shape in shapes:
        if isinstance(shape, Strokes):
            width = shape.width * POINT
            axes.add_collection(
                LineCollection(list(shape.segments), colors=shape.colours, lw=width, capstyle="round", zorder=order)
            )
        elif isinstance(shape, Dots):
            axes.scatter(
                shape.centres[:, 0],
                shape.centres[:, 1],
                s=(2 * shape.radius * POINT) ** 2,
                c=shape.colours,
                linewidths=0,
                zorder=order,
            )
        else:  # the outlines close the hairlines that viewers leave between cells
            cells = PolyCollection(list(shape.corners), color=shape.colours, linewidths=0.2, zorder=order)
            width, height = 2 * shape.semi_axes
            axes.add_collection(cells).set_clip_path(Ellipse((0, 0), width, height, transform=axes.transData))


def _draw_guides(axes: Axes, layers: list[Layer], scale: float, inks: dict[str, str]) -> None:
    def locate(spot: Spot) -> np.ndarray:
        return np.array([spot.x + spot.right / scale, spot.y - spot.down / scale])

    if lines := [line for layer in layers for line in layer.lines]:
        ends = [np.array([locate(line.start), locate(line.stop)]) for line in lines]
        colours, widths = [line.colour or inks["muted"] for line in lines], [line.width * POINT for line in lines]
        axes.add_collection(LineCollection(ends, colors=colours, linewidths=widths, capstyle="butt", zorder=4))
    for text in (text for layer in layers for text in layer.texts):
        angle, drop = np.radians(text.angle), BASELINE * LETTER_SIZE / POINT / scale
        x, y = locate(text.spot) + drop * np.array([np.sin(angle), -np.cos(angle)])
        axes.text(
            x,
            y,
            text.text,
            size=LETTER_SIZE,
            color=inks[text.ink],
            ha={"start": "left", "middle": "center", "end": "right"}[text.anchor],
            va="baseline",
            rotation=text.angle,
            rotation_mode="anchor",
            bbox={"boxstyle": "round,pad=0.25", "fc": inks["plate"], "lw": 0} if text.plate else None,
            zorder=5,
        )
