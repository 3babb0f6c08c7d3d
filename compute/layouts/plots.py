"""The registry of all kinds of view, and the functions that lay a view out and cache the resulting Plot."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xxhash

from ..analyses.registry import before_language
from ..caches import memoized
from ..collection import Collection, in_first_order, joined, open_collection
from ..collection.filtering import filter_warnings, filtered
from ..collection.lacking import analyses_behind
from ..errors import InputError, StaleError
from ..tables.filters import parse_filter
from ..tables.records import summary_lines
from ..tasks.background import Work, in_background
from ..wording import listed
from .entourage.view import EntourageView
from .hexmap.view import HexmapView
from .image_plots.histogram import HistogramView
from .image_plots.montage import MontageView
from .image_plots.scatter import PolarView, ScatterView
from .image_plots.similarity_map import MapView
from .image_plots.table import TableView
from .placement import Placement
from .slices.view import SlicesView
from .space.sweep import SweepView
from .space.view import SpaceView
from .statistics.view import StatsView
from .view import View
from .words.view import AnchoredView

DRAWN_VIEWS: dict[str, type[View]] = {
    view.kind: view
    for view in (
        MontageView,
        HistogramView,
        ScatterView,
        PolarView,
        MapView,
        SlicesView,
        EntourageView,
        SpaceView,
        AnchoredView,
        HexmapView,
        StatsView,
        SweepView,
    )
}
VIEWS = DRAWN_VIEWS | {TableView.kind: TableView}


@dataclass(frozen=True, eq=False)
class Plot:
    """A view that has been laid out.

    `collection` holds the images that are shown, and `hidden` counts those that the filter left out.
    """

    view: View
    collection: Collection
    placement: Placement
    hidden: int = 0

    @cached_property
    def slots(self) -> np.ndarray:
        """The thumbnail slot of each glyph."""
        return self.collection.slots[self.placement.rows]

    @cached_property
    def signature(self) -> str:
        """A hash of which image is where. For a live view it leaves out the positions, because they keep moving."""
        hashed = xxhash.xxh3_64(self.collection.ids[self.placement.rows].tobytes())
        for values in () if self.view.is_live else (self.placement.x, self.placement.y):
            hashed.update(values.astype(np.float32).tobytes())
        return hashed.hexdigest()

    def require_images(self) -> "Plot":
        """Return the plot itself, or raise InputError with the reason if it shows no image."""
        if len(self.placement):
            return self
        if not self.hidden and not len(self.collection.table):
            raise InputError(f"There is no image in “{self.view.collection}”, or none was found.")
        filtered_out = f"None of the {self.hidden:,} images match the filter. Loosen it."
        notes = self.placement.remarks.notes
        raise InputError(" ".join(notes if notes and len(self.collection.table) else [filtered_out, *notes]))

    def layout_table(self) -> pd.DataFrame:
        """Return a DataFrame with each glyph's file, position and size, for the layout's CSV export."""
        placement, table = self.placement, self.collection.table
        columns = {"file": table["file"].to_numpy()[placement.rows], "x": placement.x, "y": placement.y}
        columns |= {"width": placement.width, "height": placement.height}
        columns |= placement.exported()
        if len(self.collection.sources) > 1:
            columns["collection"] = self.collection.source_names()[placement.rows]
        return pd.DataFrame(columns | placement.details).round(6)

    def describe(self, glyph: int) -> list[str]:
        """Return the lines of a glyph's tooltip."""
        placement, table = self.placement, self.collection.table
        return summary_lines(table, int(placement.rows[glyph]), placement.columns) + placement.tooltip(glyph, table)

    def lit_glyphs(self, ids: np.ndarray) -> np.ndarray:
        """Return a boolean mask of the glyphs whose images are among `ids`."""
        return self.chosen_rows(ids)[self.placement.rows] if len(ids) else np.zeros(len(self.placement), bool)

    def chosen_rows(self, ids: np.ndarray) -> np.ndarray:
        """Return a boolean mask of the table rows whose images are among `ids`."""
        return np.isin(self.collection.ids, ids)


def parse_view(values: Mapping[str, object]) -> View:
    """Build the kind of view that `values["view"]` names, with the other values as its options."""
    kind = str(values.get("view"))
    if kind not in VIEWS:
        raise InputError(f"There is no view “{kind}”. Choose from {', '.join(VIEWS)}.")
    return VIEWS[kind].parse(values)


def make_plot(view: View, *, revision: int | None = None, run: str | None = None) -> Plot:
    """Lay a view out, or return its cached plot.

    For a live view, `run` names an animation whose current state is returned in place of the settled layout. `revision`
    applies to the view's first collection, and is as for `open_collection`.
    """
    collections = _opened(view, revision)
    if run and view.is_live:
        return _lay_out(view, collections, lambda shown: view.place_run(shown, run))
    if not view.is_cached:
        return _lay_out(view, collections, view.place)
    return _plot(view, collections)


def plot_or_progress(view: View, *, run: str | None, seconds: float, is_new: bool) -> Plot | Work:
    """Return a view's plot if it is ready within `seconds`, or else the background work with its progress.

    The work continues only while callers keep asking. With `is_new`, it starts from the collection as it is now.
    Otherwise the call joins the work that is under way, so that the plot gets finished even while a job keeps changing
    the collection.
    """
    work = in_background((view, run), lambda _: make_plot(view, run=run), anew=is_new)
    return work.result(seconds) or work


def plot_as_seen(view: View, *, revision: int | None, run: str | None, signature: str | None) -> Plot:
    """Return exactly the plot that a page is showing, so that a click or a lasso can be resolved to images.

    This server process may not hold the page's revision. The latest revision is then used if its plot has the same
    `signature`. Otherwise StaleError is raised.
    """
    plot = make_plot(view, revision=revision, run=run)
    if signature and plot.signature != signature:
        plot = make_plot(view, run=run)
    if plot.signature == signature if signature else revision in (None, plot.collection.entry.revision):
        return plot
    raise StaleError("The collection has changed since this was drawn, so nothing was done. Please try again.")


def sources_awaited(plot: Plot) -> list[Collection]:
    """Return those of a plot's collections whose jobs must compute what it is waiting for."""
    view, sources = plot.view, list(plot.collection.sources) if plot.placement.remarks.awaited else []
    lacking = [
        source
        for source in sources
        if analyses_behind(source, [*view.needed_columns(source), *view.optional_columns(source)], only_offered=True)
    ]
    return lacking or sources


def shown_images(view: View, *, revision: int | None = None) -> Collection:
    """Return the view's collection with its filter applied, without laying it out."""
    return _shown(view, _opened(view, revision))


def _shown(view: View, collections: tuple[Collection, ...]) -> Collection:
    parts = [filtered(collection, view.filter) for collection in collections]
    return joined(list(map(in_first_order, parts)) if view.is_seeded else parts)


def _opened(view: View, revision: int | None) -> tuple[Collection, ...]:
    first, *others = view.collections()
    return open_collection(first, revision=revision), *map(open_collection, others)


@memoized()
def _plot(view: View, collections: tuple[Collection, ...]) -> Plot:
    return _lay_out(view, collections, view.place)


def _lay_out(view: View, collections: tuple[Collection, ...], place: Callable[[Collection], Placement]) -> Plot:
    shown, clauses = _shown(view, collections), parse_filter(view.filter)
    hidden = sum(len(collection.table) for collection in collections) - len(shown.table)
    lacking = [(c, a) for c in collections for a in analyses_behind(c, view.needed_columns(c), only_offered=True)]
    is_blank = any(analysis.untried(collection).all() for collection, analysis in lacking)
    welcome = (a for c in collections for a in analyses_behind(c, view.optional_columns(c), only_offered=True))
    awaited = list(dict.fromkeys([*(analysis for _, analysis in lacking), *welcome]))
    if is_blank and (reason := next(filter(None, (analysis.obstacle() for analysis in awaited)), "")):
        raise InputError(reason)
    awaited = [analysis for analysis in awaited if not analysis.obstacle()]
    placement = place(shown) if len(shown.table) and not is_blank else Placement.empty()
    if awaited:
        remarks, is_estimated = placement.remarks, any(analysis.prerequisites for analysis in awaited)
        names = tuple(item.name for analysis in awaited for item in analysis.prerequisites or [analysis])
        names += tuple(feature.name for feature in before_language(len(collections[0].table)) if is_estimated)
        words = f"Measuring {listed([analysis.label for analysis in awaited])}."
        words += " Until that is done, some values are estimates." if is_estimated and not is_blank else ""
        remarks = replace(
            remarks,
            awaited=tuple(dict.fromkeys(remarks.awaited + names)),
            stand_in=remarks.stand_in if remarks.awaited else words,
            is_improving=remarks.is_improving or is_estimated,
        )
        placement = replace(placement, remarks=remarks)
    first, *others = (filter_warnings(collection, clauses) for collection in collections)
    if warnings := [warning for warning in first if all(warning in other_warnings for other_warnings in others)]:
        placement = replace(placement, remarks=replace(placement.remarks, notes=(*warnings, *placement.remarks.notes)))
    return Plot(view, shown, placement, hidden)
