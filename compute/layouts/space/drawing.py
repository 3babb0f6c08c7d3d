"""Draw the edges of a graph, and the splat field that shows the density of its vertices."""

import math

import cv2
import numpy as np

from ...compiled import compiled
from ...paint.surface import FADE, Strokes, Surface, rgba
from ...paint.viewport import Bounds, Colour, Viewport

_GREY, _EDGE_WIDTH, _FALL_OFF = 140, 0.7, 0.6
_CELLS_PER_SIGMA, _MOST_CELLS = 4, 1600
_TINT = (76, 154, 255)


def draw_edges(
    surface: Surface, centres: np.ndarray, edges: np.ndarray, faded: np.ndarray, strength: float, usual: float
) -> None:
    """Draw a graph's edges as translucent grey lines.

    Edges longer than `usual` are fainter, because a few long ones would otherwise hide the rest.
    """
    viewport = surface.viewport
    if surface.shapes is None:
        thickness = max(1, round(_EDGE_WIDTH * viewport.density))
        _draw_edges(
            surface.pixels, viewport.pixels(centres), edges, faded, strength, usual * viewport.transform[0], thickness
        )
        return
    segments = centres[edges]
    lengths = np.ptp(segments, axis=1).max(axis=1).clip(usual)
    strengths = strength * np.where(faded[edges].all(axis=1), 1 - FADE, 1) * (usual / lengths) ** _FALL_OFF
    surface.shapes.append(Strokes(segments, rgba([_GREY] * 3, strengths.round(3)), _EDGE_WIDTH))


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
        alpha = (
            256 * strength * (1 - FADE if faded[i] and faded[j] else 1) * min((usual / (stop - start)) ** _FALL_OFF, 1)
        )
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


def splat_field(x: np.ndarray, y: np.ndarray, heights: np.ndarray, sigma: float) -> tuple[np.ndarray, Bounds]:
    """Sum a Gaussian, height x exp(-r² / 2σ²), for each point on a grid.

    Returns the grid with its top row first, and the bounds of its cells' centres.
    """
    reach = 4.5 * sigma
    left, top = float(x.min()) - reach, float(y.max()) + reach
    cell = max(sigma / _CELLS_PER_SIGMA, (max(np.ptp(x), np.ptp(y)) + 2 * reach) / _MOST_CELLS)
    across, down = (x - left) / cell, (top - y) / cell
    width, height = (math.ceil(positions.max() + reach / cell) + 2 for positions in (across, down))
    corners, (u, v) = down.astype(int) * width + across.astype(int), (across % 1, down % 1)
    shares = {0: (1 - u) * (1 - v), 1: u * (1 - v), width: (1 - u) * v, width + 1: u * v}
    grid = sum(np.bincount(corners + step, heights * share, width * height) for step, share in shares.items())
    # Sharing a point among four cells has already spread it by a variance of a sixth.
    blur = math.sqrt(max((sigma / cell) ** 2 - 1 / 6, 0.01))
    field = cv2.GaussianBlur(np.float32(grid).reshape(height, width), (0, 0), blur, borderType=cv2.BORDER_CONSTANT)
    return field * np.float32(2 * math.pi * (sigma / cell) ** 2), Bounds(
        left, left + (width - 1) * cell, top - (height - 1) * cell, top
    )


def paint_field(
    frame: np.ndarray, field: np.ndarray, nodes: Bounds, viewport: Viewport, background: Colour, *, tinted: bool
) -> None:
    """Paint a splat field into `frame`, from the background colour at 0 to black or white at its peak.

    With `tinted`, the peak is blue.
    """
    step = viewport.region.width / viewport.width * (field.shape[1] - 1) / nodes.width
    corner = viewport.pixels(np.array([nodes.left, nodes.top])) - 0.5
    shown = cv2.warpAffine(
        field * np.float32(255 / max(field.max(), 1e-30)),
        np.array([[step, 0, -corner[0] * step], [0, step, -corner[1] * step]]),
        (viewport.width, viewport.height),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
    )
    peak = np.array(_TINT) if tinted else 255 * (np.array(background) < 128)
    shades = np.array(background) + np.linspace(0, 0.8 if tinted else 1, 256)[:, None] * (peak - np.array(background))
    frame[:] = cv2.applyColorMap(cv2.convertScaleAbs(shown), np.rint(shades).astype(np.uint8)[:, None])
