"""The search map: a query's results on a hexagonal grid, similar ones together."""

import numpy as np

from ...collection import Collection, open_collection
from ...errors import InputError
from ..placement import Placement
from .layout import find_results, hexmap
from .options import HexmapOptions


class HexmapView(HexmapOptions):
    """The results of a query on a hexagonal map, with similar ones together and none hidden by another."""

    def place(self, collection: Collection) -> Placement:
        return hexmap(collection, self)

    def values_to_keep(self, shown: Collection, placement: Placement) -> tuple[np.ndarray, list[str] | list[float]]:
        """Return the ids of all images, including those outside the filter, and their match scores."""
        if self.is_on_web or not (self.search.strip() or self.example or self.more or self.fewer):
            raise InputError("Search this collection first, by words or by an example.")
        whole = open_collection(shown.entry.id, revision=shown.entry.revision)
        scores = find_results(whole, self).scores
        is_known = ~np.isnan(scores)
        return whole.ids[is_known], scores[is_known].astype(float).round(4).tolist()
