"""Every kind of view, and the plot that a view makes of its collection."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from cachetools import LRUCache

from ..errors import InputError
from ..library.collection import Collection, open_collection
from .montage import MontageView
from .placement import Placement
from .view import View

VIEWS: dict[str, type[View]] = {view.kind: view for view in (MontageView,)}


@dataclass(frozen=True, eq=False)
class Plot:
    view: View
    collection: Collection
    placement: Placement

    @cached_property
    def slots(self) -> np.ndarray:
        """The thumbnail slot of each mark."""
        return self.collection.slots[self.placement.rows]

    def layout_table(self) -> pd.DataFrame:
        """A row for each mark."""
        marks = self.placement
        files = self.collection.table.rows["file"].to_numpy()[marks.rows]
        numbers = {"x": marks.x, "y": marks.y, "width": marks.width, "height": marks.height}
        return pd.DataFrame({"file": files} | {name: values.round(6) for name, values in numbers.items()})

    def chosen_rows(self, ids: np.ndarray) -> np.ndarray:
        """For each row of the table, whether its image is among `ids`."""
        return np.isin(self.collection.ids, ids)


def parse_view(values: Mapping[str, object]) -> View:
    """The view that `values["view"]` names, with the rest as its options."""
    kind = str(values.get("view"))
    if kind not in VIEWS:
        raise InputError(f"There is no view “{kind}”. Choose from {', '.join(VIEWS)}.")
    return VIEWS[kind].parse(values)


# Sized in marks. A plot keeps its collection in memory, hence the floor.
_plots: LRUCache[tuple[View, Collection], Plot] = LRUCache(
    600_000, getsizeof=lambda plot: int(np.clip(len(plot.placement), 20_000, 200_000))
)
_plots_lock = threading.Lock()


def make_plot(view: View, *, revision: int | None = None) -> Plot:
    """Lay a view out, or recall it. `revision` is as for `open_collection`."""
    collection = open_collection(view.collection, revision=revision)
    with _plots_lock:
        plot = _plots.get((view, collection))
    if plot is None:
        plot = Plot(view, collection, view.place(collection.table))
        with _plots_lock:
            _plots[view, collection] = plot
    return plot
