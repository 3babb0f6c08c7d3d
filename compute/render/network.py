"""Draw a graph: its field, edges and dots, and choose the vertices that show their picture."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ..compiled import compiled
from ..layouts.placement import Bounds, Network, Placement
from .small_marks import FADE
from .splats import paint_field, splat_field
from .window import Colour, Viewport

_PICTURE, _APART, _REACH = 38, 1.6, 7  # a thumbnail's least size, in points; their spacing, in sizes; a pointer's reach
_GREY, _LIT = 140, (70, 145, 255)


def draw_network(
    frame: np.ndarray, marks: Placement, network: Network, viewport: Viewport, background: Colour, faded: np.ndarray
) -> None:
    """`faded` has an item for each mark."""
    count = len(network.heights)
    places = viewport.pixels(np.column_stack([marks.x, marks.y]))
    radius = viewport.density * float(np.clip(0.3 * viewport.points_per_unit * _side(marks), 1, 4))
    if network.show != "graph" and network.sigma:
        field, nodes = splat_field(marks.x[:count], marks.y[:count], network.heights * ~faded[:count], network.sigma)
        paint_field(frame, field, nodes, viewport, background, tinted=network.show == "overlay")
    if network.show == "field":
        if not network.sigma:
            ink = np.full((count, 3), 255 * (background[0] < 128), np.uint8)
            strengths = network.heights * ~faded[:count] / max(network.heights.max(), 1e-30)
            _draw_dots(frame, places[:count], ink, strengths, viewport.density)
        return
    edges = np.ascontiguousarray(network.edges[:: network.stride])
    sparseness = viewport.points_per_unit * _side(marks) * math.sqrt(7 * count / max(len(edges), 1))
    strength = float(np.clip(0.06 * sparseness, 0.06, 0.4)) * (0.5 if network.show == "overlay" else 1)
    usual = 5 * _side(marks) * viewport.transform[0]
    _draw_edges(frame, places, edges, faded, strength, usual, max(1, round(0.7 * viewport.density)))
    _draw_dots(frame, places, network.colours, np.where(faded, 1 - FADE, 1.0), radius)
    if faded.any():  # a grey dot is too small to stand out by its strength alone
        ink = network.colours[~faded] if marks.legend else np.full((np.sum(~faded), 3), _LIT, np.uint8)
        _draw_dots(frame, places[~faded], ink, np.ones(len(ink)), radius + viewport.density)


def pictured(
    marks: Placement, network: Network, points_per_unit: float, chosen: np.ndarray
) -> tuple[np.ndarray, Placement]:
    """The marks that show their picture at a zoom, and a Placement of just those at their size on screen.

    Pinned marks always do, and `chosen` ones go before the rest. A pan changes nothing.
    """
    size = max(_PICTURE / points_per_unit, _side(marks))
    pinned = np.flatnonzero(network.pinned)
    order = np.random.default_rng(0).permutation(len(marks))
    order = order[chosen[order]] if chosen.any() or network.pictures == "chosen" else order
    order = np.append(pinned, order[~np.isin(order, pinned)]) if len(pinned) else order
    if network.pictures == "none" or network.show == "field":
        order = order[:0]
    apart = size * (1.1 if chosen.any() or size == _side(marks) else _APART)
    shown = order[_spaced(marks.x[order] / apart, marks.y[order] / apart, len(pinned))][::-1]
    grow = size / _side(marks)
    sizes = (marks.width[shown] * grow, marks.height[shown] * grow)
    return shown, Placement(marks.rows[shown], marks.x[shown], marks.y[shown], *sizes, marks.crop[shown])


def draw_frames(
    frame: np.ndarray, shown: np.ndarray, pictures: Placement, marks: Placement, network: Network, viewport: Viewport
) -> None:
    """Round each picture its dot's colour, where that says something; and a pin on each pinned vertex."""
    centres = viewport.pixels(np.column_stack([pictures.x, pictures.y]))
    halves = np.column_stack([pictures.width, pictures.height]) * viewport.transform[0] / 2
    boxes = np.rint(
        np.hstack([centres - halves, centres + halves]).clip(-50, [viewport.width + 50, viewport.height + 50] * 2)
    ).astype(int)
    for mark, box in zip(shown.tolist(), boxes.tolist(), strict=True) if marks.legend else ():
        cv2.rectangle(frame, box[:2], box[2:], network.colours[mark].tolist(), max(1, round(1.5 * viewport.density)))
    pins = viewport.pixels(np.column_stack([marks.x, marks.y])[np.flatnonzero(network.pinned)]).clip(-1e5, 1e5)
    for pin in np.rint(pins).astype(int).tolist():
        for radius, colour in ((5.5, (255, 255, 255)), (4, (225, 50, 50))):
            cv2.circle(frame, pin, round(radius * viewport.density), colour, cv2.FILLED, cv2.LINE_AA)


def vertex_at(
    marks: Placement, network: Network, x: float, y: float, points_per_unit: float, chosen: np.ndarray
) -> int | None:
    """The picture under a point, or else the nearest dot within reach."""
    shown, pictures = pictured(marks, network, points_per_unit, chosen)
    if (hit := pictures.mark_at(x, y)) is not None:
        return int(shown[hit])
    gaps = np.hypot(marks.x - x, marks.y - y) * points_per_unit
    return int(gaps.argmin()) if gaps.min() <= _REACH else None


def vertex_bounds(marks: Placement, network: Network, mark: int, points_per_unit: float, chosen: np.ndarray) -> Bounds:
    """Of its picture or its dot, as drawn."""
    shown, pictures = pictured(marks, network, points_per_unit, chosen)
    if mark in shown:
        return pictures.mark_bounds(int(np.argmax(shown == mark)))
    return Bounds(-3, 3, -3, 3).moved(1 / points_per_unit, float(marks.x[mark]), float(marks.y[mark]))


def one_side(marks: Placement, network: Network, show: str) -> Placement:
    return replace(marks, network=replace(network, show=show), legend=marks.legend if show != "field" else None)


def _side(marks: Placement) -> float:
    return float(max(marks.width[0], marks.height[0]))


@compiled
def _spaced(x: np.ndarray, y: np.ndarray, forced: int) -> np.ndarray:
    """Take points in turn unless one already taken is within 1 both ways. Cells repeat after 256."""
    taken, owners = np.zeros(len(x), np.bool_), np.full((256, 256), -1, np.int64)
    for n in range(len(x)):
        column, row, is_free = math.floor(x[n]), math.floor(y[n]), True
        for i in range(column - 1, column + 2):
            for j in range(row - 1, row + 2):
                other = owners[i & 255, j & 255]
                if other >= 0 and abs(x[other] - x[n]) < 1 and abs(y[other] - y[n]) < 1:
                    is_free = False
        if is_free or n < forced:
            taken[n], owners[column & 255, row & 255] = True, n
    return taken


@compiled
def _draw_edges(
    frame: np.ndarray,
    places: np.ndarray,
    edges: np.ndarray,
    faded: np.ndarray,
    strength: float,
    usual: float,
    thickness: int,
) -> None:
    """Translucent grey lines, fainter the longer than `usual` they are, or the few long ones would hide the rest."""
    height, width = frame.shape[:2]
    target = frame.reshape(-1)
    for edge in range(len(edges)):
        i, j = edges[edge, 0], edges[edge, 1]
        is_steep = abs(places[j, 1] - places[i, 1]) > abs(places[j, 0] - places[i, 0])
        along, aside = (1, 0) if is_steep else (0, 1)
        length, breadth, step, side_step = (height, width, 3 * width, 3) if is_steep else (width, height, 3, 3 * width)
        start, stop = min(places[i, along], places[j, along]), max(places[i, along], places[j, along])
        if (
            stop - start < 1
            or max(places[i, aside], places[j, aside]) < -thickness
            or min(places[i, aside], places[j, aside]) > breadth + thickness
        ):
            continue
        slope = (places[j, aside] - places[i, aside]) / (places[j, along] - places[i, along])
        alpha = 256 * strength * (1 - FADE if faded[i] and faded[j] else 1) * min((usual / (stop - start)) ** 0.6, 1)
        for u in range(max(int(start + 0.5), 0), min(int(stop + 0.5), length)):
            middle = places[i, aside] + (u + 0.5 - places[i, along]) * slope - thickness / 2
            first = math.floor(middle)
            for v in range(max(first, 0), min(first + thickness + 1, breadth)):
                share = int(
                    alpha * (first + 1 - middle if v == first else middle - first if v == first + thickness else 1)
                )
                at = np.uint64(u * step + v * side_step)
                for channel in range(np.uint64(3)):
                    target[at + channel] = (target[at + channel] * (256 - share) + _GREY * share + 128) >> 8


@compiled
def _draw_dots(
    frame: np.ndarray, places: np.ndarray, colours: np.ndarray, strengths: np.ndarray, radius: float
) -> None:
    for dot in range(len(places)):
        x, y = places[dot, 0], places[dot, 1]
        for line in range(max(int(y - radius - 0.5), 0), min(int(y + radius + 1.5), frame.shape[0])):
            for column in range(max(int(x - radius - 0.5), 0), min(int(x + radius + 1.5), frame.shape[1])):
                share = strengths[dot] * min(
                    radius + 0.5 - math.sqrt((column + 0.5 - x) ** 2 + (line + 0.5 - y) ** 2), 1
                )
                if share > 0:
                    for channel in range(3):
                        frame[line, column, channel] = (
                            frame[line, column, channel] * (1 - share) + colours[dot, channel] * share + 0.5
                        )
