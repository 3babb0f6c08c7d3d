"""Show a whole plot as a Plotly image trace, and compute its initial viewport and its zoom limit."""

import base64
from typing import Any

import numpy as np

from ..images.encode import encode_jpeg
from ..layouts.placement import Placement
from ..layouts.plots import Plot
from ..paint.viewport import Bounds, Viewport
from .guides import margins

_BORDER = 0.04
_POINTS_PER_PIXEL, _WINDOW = 8, 900


def image_trace(pixels: np.ndarray, region: Bounds) -> dict[str, Any]:
    """Return a `go.Image`, as JSON, that covers a region. Its rows run upwards, as the y axis does."""
    height, width = pixels.shape[:2]
    jpeg = encode_jpeg(np.ascontiguousarray(pixels[::-1]), quality=92)
    dx, dy = region.width / width, region.height / height
    place = {"x0": region.left + dx / 2, "dx": dx, "y0": region.bottom + dy / 2, "dy": dy}
    source = "data:image/jpeg;base64," + base64.b64encode(jpeg).decode()
    return {"type": "image", "source": source, "zsmooth": "fast", "hoverinfo": "skip"} | place


def home_viewport(placement: Placement, width: int, height: int) -> Viewport:
    """Return the window of this size that shows the whole plot, as `cameraFor` in canvas.js does."""
    bounds, (left, right, bottom, top) = placement.bounds, margins(placement)
    border = _BORDER * min(width, height)
    free = max(width - border - left - right, width / 4), max(height - border - bottom - top, height / 4)
    scale = min(free[0] / bounds.width, free[1] / bounds.height)
    x = (bounds.left + bounds.right + (right - left) / scale) / 2
    y = (bounds.bottom + bounds.top + (top - bottom) / scale) / 2
    return Viewport(Bounds(-width, width, -height, height).moved(1 / scale / 2, x, y), width, height)


def closest_zoom(plot: Plot) -> float:
    """Return the maximum useful zoom, in points per unit.

    At that zoom, nine in ten images have pixels at least 8 points wide, and are large enough to fill a window.
    """
    placement = plot.placement
    if not len(placement):
        return 1.0
    sample = slice(None, None, len(placement) // 1000 + 1)
    whole_widths = placement.width[sample] / (placement.crop[sample, 2] - placement.crop[sample, 0])
    pixels = plot.collection.table["width"].to_numpy()[placement.rows[sample]]
    return float(np.nanpercentile(np.fmax(_POINTS_PER_PIXEL * pixels, _WINDOW) / whole_widths, 90))
