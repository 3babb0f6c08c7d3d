"""An entourage's Placement: each glyph has a cluster, and clusters may have outlines."""

import colorsys
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...paint.strokes import stroke
from ...paint.surface import Surface
from ...tables.table import Table
from ..placement import Placement

_GOLDEN_TURN = 0.382  # gives neighbouring numbers hues far apart


@dataclass(frozen=True, eq=False, kw_only=True)
class ClusterPlacement(Placement):
    """A Placement whose glyphs belong to clusters.

    `clusters` is each glyph's, as an index into `names`. `borders` is (m, 5): a line's two ends, and its cluster.
    """

    clusters: np.ndarray
    names: list[str]
    borders: np.ndarray

    def members(self, cluster: int) -> np.ndarray:
        """Return a cluster's rows of the table."""
        return np.asarray(self.rows[self.clusters == cluster])

    def draw_over(self, surface: Surface, pictures: Placement) -> None:
        if surface.share < 1:
            return
        width = float(np.clip(surface.viewport.points_per_unit / 8, 1, 3))
        for cluster in np.unique(self.borders[:, 4]):
            colour = [255 * level for level in colorsys.hls_to_rgb(_GOLDEN_TURN * cluster % 1, 0.58, 0.9)]
            lines = self.borders[self.borders[:, 4] == cluster, :4].reshape(-1, 2, 2)
            stroke(surface, lines, colour, width)

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        cluster = self.clusters[glyph]
        size = np.count_nonzero(self.clusters == cluster)
        return [f"{self.names[cluster]}: {self.details['rank'][glyph]:,} of {size:,} from the centre"]

    def summary(self) -> dict[str, Any]:
        return {"clusters": list(zip(self.names, np.bincount(self.clusters).tolist(), strict=True))}

    def exported(self) -> dict[str, np.ndarray]:
        return {"cluster": self.clusters, "name": np.array(self.names)[self.clusters]}
