"""The search map: a query's results on a hexagonal grid, similar ones together."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...analyses.concepts import active_classifiers
from ...analyses.features import Feature
from ...analyses.registry import COLOUR, EMBEDDING, get_feature, open_vectors
from ...collection import Collection, open_collection
from ...errors import InputError
from ...options import Names, Option
from ...paint.viewport import Bounds
from ...progress import Progress
from ...search.examples import like_example, refined
from ...search.fetching import SERVICES, begin_search, search_name
from ...search.local import everything, search_features, search_words
from ...search.results import Results
from ...store.catalogue import Entry
from ...tasks.jobs import list_jobs
from ...wording import counted
from ..placement import Groups, Label, Placement, Remarks
from ..view import View
from .hexagons import ROW_HEIGHT, ResultPlacement, fitted_plane, grid_size, honeycomb, spread_over

MOST_EXAMPLES = 20
_RESULTS_LIKE_EXAMPLE, _RESULTS_FROM_WEB = 200, 60  # the services count every thumbnail against a daily limit
_WIDTH, _FEWEST_ACROSS = 0.95, 5
_PAGE = 1000  # the cell size is given in pixels of a map that is this wide


class HexmapView(View):
    """The results of a query on a hexagonal map, with similar ones together and none hidden by another."""

    kind: ClassVar[str] = "hexmap"
    is_seeded: ClassVar[bool] = False
    work: ClassVar[str] = "Searching"
    reads_pixels: ClassVar[bool] = True

    search: Annotated[
        str,
        Field(max_length=300),
        Option("Search for", "The words to look for. If empty, the map shows the whole collection"),
    ] = ""
    source: Annotated[
        Literal["collection", "openverse", "flickr"],
        Option("Search in", "This collection, or a service on the internet"),
    ] = "collection"
    example: Annotated[
        str, Option("Example", "Find images that are similar to this image of the collection, or to this file", "page")
    ] = ""
    more: Annotated[
        Names,
        Field(max_length=MOST_EXAMPLES),
        Option("More like", "Favour results that resemble these files of the collection", "page"),
    ] = ()
    fewer: Annotated[
        Names,
        Field(max_length=MOST_EXAMPLES),
        Option("Fewer like", "Remove results that resemble these files of the collection", "page"),
    ] = ()
    show: Annotated[
        Literal["map", "grid"], Option("Show as", "A map with similar results together, or a grid with the best first")
    ] = "map"
    cell: Annotated[
        float,
        Field(ge=25, le=200),
        Option("Cell size", "The width of a cell, in thousandths of the map's width", step=5),
    ] = 70
    features: Annotated[
        Literal["prosemantic", "prosemantic-56", "concepts"],
        Option(
            "Arrange by",
            "How scenes are recognised: from colour and edges (42 scores, the quickest), also from SIFT keypoints "
            "(the paper's 56 scores), or by a neural network (14 concepts)",
            names=("Colour and edges", "Colour, edges, keypoints", "Content (neural network)"),
        ),
    ] = "prosemantic"
    basis: Annotated[
        Literal["automatic", "results", "training"],
        Option(
            "Base the map's directions on",
            "The images whose principal components are the map's axes. Automatic uses the classifiers' training set "
            "for a web search, and otherwise the results",
            more=True,
            names=("Automatic", "These results", "The training set"),
        ),
    ] = "automatic"
    results: Annotated[
        int | None,
        Field(ge=1),
        Option(
            "Maximum results", "Automatic is 60 from the web, 200 for an example picture, and otherwise all", more=True
        ),
    ] = None
    path: Annotated[
        str,
        Field(pattern=r"^(\d{1,5}\.?){0,100}$"),
        Option("Cells opened", "Cell numbers from the layout, separated by dots", "page"),
    ] = ""

    @property
    def is_on_web(self) -> bool:
        return self.source != "collection" and bool(self.search.strip())

    @property
    def opened(self) -> list[int]:
        """The cells that the user has opened, from the outermost to the innermost."""
        return [int(cell) for cell in self.path.split(".") if cell]

    def collections(self) -> tuple[str, ...]:
        return (
            search_name(self.source, self.search.strip(), self.results or _RESULTS_FROM_WEB)
            if self.is_on_web
            else self.collection,
        )

    def fetch(self, *, wait: bool = False, watcher: Progress | None = None) -> None:
        if self.is_on_web:
            begin_search(
                self.source, self.search.strip(), self.results or _RESULTS_FROM_WEB, wait=wait, watcher=watcher
            )

    def needed_features(self, entry: Entry) -> list[Feature]:
        """Return the features that are needed to find the results and to place them on the map."""
        needed: list[Feature] = [get_feature(entry, self.features)] if self.show == "map" or self.path else []
        if self.more or self.fewer or (self.example and not self.is_on_web):
            needed.append(get_feature(entry, EMBEDDING))
        if self.search.strip() and not self.is_on_web and not self.example:
            needed += search_features(entry)
        return list(dict.fromkeys(needed))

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

    @property
    def notice(self) -> str:
        return SERVICES[self.source].notice if self.source in SERVICES else ""


def hexmap(collection: Collection, view: HexmapView) -> Placement:
    """Run the view's query, and lay its results out on the map or in a ranked grid."""
    entry, across = collection.entry, round(_PAGE / view.cell)
    most_shown = SERVICES[view.source].most_shown if view.is_on_web else None
    while most_shown and grid_size(across)[0] * across > most_shown:
        across -= 1
    awaited = tuple(f.name for f in view.needed_features(entry) if not open_vectors(collection, f).is_ready)
    vectors = open_vectors(
        collection,
        get_feature(
            entry, COLOUR if view.features in awaited or (view.show == "grid" and not view.path) else view.features
        ),
    )
    job = list_jobs().get(entry.id) if view.is_on_web else None
    notes = [job.message] if job and job.message and not job.active else []
    results = find_results(collection, view)
    ranks = np.flatnonzero(vectors.places[results.rows] >= 0)
    if view.source != "collection" and not view.is_on_web:
        notes.append(
            f"Type something to look for on {view.source.capitalize()}. Until then, this shows the collection."
        )
    stand_in = "Preview, arranged by colour." if view.features in awaited else "The images are still being analysed."
    if not len(ranks):
        remarks = Remarks((*notes, "Nothing matches. Try fewer or different words."), awaited, stand_in=stand_in)
        return replace(Placement.empty(), caption="No results", remarks=remarks)

    # Fixed axes keep the map still while results arrive. Inside a cell they would not tell its members apart.
    is_trained = vectors.feature.name != COLOUR and (
        view.basis == "training" or (view.is_on_web and (view.basis == "automatic" or bool(job and job.active)))
    )
    grid = axes = None
    for depth, cell in enumerate([*view.opened, None]):
        values, arrays = vectors.take(results.rows[ranks]), active_classifiers(view.features).arrays
        axes = (
            (arrays[f"{view.features}.plane"], arrays[f"{view.features}.ranges"])
            if is_trained and not depth
            else fitted_plane(values)
        )
        if depth:  # a few members get larger cells
            across = min(across, max(_FEWEST_ACROSS, round(2.5 * math.sqrt(len(ranks)))))
        grid = honeycomb(spread_over(values, *axes, across), across) if axes else None
        if cell is None or grid is None or cell not in grid.filled:
            notes += (
                ["The cell that was open is empty now, so the map one level up is shown."]
                if cell is not None and grid is not None
                else []
            )
            break
        ranks = ranks[grid.cells == cell]

    caption = (f"{len(ranks):,} of " if len(ranks) < len(results.rows) else "") + counted(len(results.rows), "result")
    if grid is None or axes is None or view.show == "grid":
        caption += (
            ", the best first"
            if view.show == "grid"
            else (", all identical in these features" if len(ranks) > 1 else "")
        )
        if most_shown and len(ranks) > most_shown:
            ranks = ranks[:most_shown]
            notes.append(f"{view.source.capitalize()} allows {most_shown} photos on a page. The map leads to the rest.")
        placement = _tiles(
            collection, results, ranks, np.divmod(np.arange(len(ranks)), max(across, math.isqrt(len(ranks)))), across
        )
    else:
        caption += f" in {len(grid.filled):,} cells, by " + (
            "colour" if vectors.feature.name == COLOUR else "kind of scene"
        )
        glyphs = np.searchsorted(grid.filled, grid.cells)
        counts, corner = np.bincount(glyphs), grid_size(across)[1]
        placement = _glyphs(
            collection, results, ranks[grid.leaders], grid.seeds, Bounds(-0.5, corner[0] + 0.5, -0.5, corner[1] + 0.5)
        )
        badges = [
            Label(f"{count:,}", Bounds(-0.72, 0.72, 0, 0).moved(1, x + 0.22, y - 0.25), badge=True)
            for count, (x, y) in zip(counts.tolist(), grid.seeds.tolist(), strict=True)
            if count > 1
        ]
        ends = _axis_ends(view.features, axes[0], placement.bounds) if vectors.feature.name != COLOUR else []
        placement = replace(
            placement,
            labels=(*ends, *badges),
            extent=placement.bounds._replace(bottom=-0.5 - 0.045 * across, top=corner[1] + 0.5 + 0.045 * across),
            details=placement.details | {"count": counts, "cell": grid.filled},
            groups=Groups(results.rows[ranks], glyphs),
        )
    columns = ("author", "licence") if view.is_on_web else ()
    return replace(
        placement, caption=caption, columns=columns, remarks=Remarks(tuple(notes), awaited, stand_in=stand_in)
    )


def find_results(collection: Collection, view: HexmapView) -> Results:
    """Rank the images for the view's query or example. Results from the web keep the service's order."""
    whole = open_collection(collection.entry.id, revision=collection.entry.revision)
    if view.is_on_web:
        results = everything(collection)
    elif view.example:
        results = like_example(collection, whole, view.example).best(view.results or _RESULTS_LIKE_EXAMPLE)
    else:
        results = search_words(collection, view.search)
    if view.more or view.fewer:
        results = refined(collection, whole, results, view.more, view.fewer)
    return results.best(view.results)


def _tiles(
    collection: Collection, found: Results, ranks: np.ndarray, cells: tuple[np.ndarray, np.ndarray], across: int
) -> Placement:
    """Lay results out in a plain grid, in the order of their ranks."""
    places = np.column_stack([cells[1], -ROW_HEIGHT * cells[0]])
    # A few results are centred, with a margin that keeps them from filling the window.
    corners, least = np.array([places.min(axis=0), places.max(axis=0)]), np.array([across / 4, across / 8])
    (x, y), (reach_x, reach_y) = corners.mean(axis=0), np.maximum(np.ptp(corners, axis=0) / 2, least) + 0.5
    extent = Bounds(*map(float, (x - reach_x, x + reach_x, y - reach_y, y + reach_y)))
    return _glyphs(collection, found, ranks, places, extent)


def _glyphs(collection: Collection, found: Results, ranks: np.ndarray, places: np.ndarray, extent: Bounds) -> Placement:
    """Place results at the given centres, each cropped to fill its cell."""
    rows, size = found.rows[ranks], (_WIDTH, ROW_HEIGHT - (1 - _WIDTH))
    excess = collection.table["aspect"].to_numpy()[rows] / (size[0] / size[1])
    kept = np.column_stack([np.minimum(1 / excess, 1), np.minimum(excess, 1)])
    return ResultPlacement(
        rows,
        places[:, 0].copy(),
        places[:, 1].copy(),
        np.full(len(rows), size[0]),
        np.full(len(rows), size[1]),
        np.hstack([1 - kept, 1 + kept]) / 2,
        extent=extent,
        details={"rank": ranks + 1, "why": found.reasons[ranks]},
    )


def _axis_ends(feature: str, plane: np.ndarray, grid: Bounds) -> list[Label]:
    """Label each end of the two axes with the classes whose scores rise most towards it."""
    classes = active_classifiers(feature).classes
    loads, below, above = (
        plane.reshape(-1, len(classes), 2).sum(axis=0),
        grid.bottom - 0.02 * grid.width,
        grid.top + 0.02 * grid.width,
    )
    ends = (
        ("← {}", 0, -1, 0.11, below),
        ("{} →", 0, 1, 0.89, below),
        ("↓ {}", 1, -1, 0.5, below),
        ("↑ {}", 1, 1, 0.5, above),
    )
    labels = []
    for form, axis, sign, share, y in ends:
        loadings = sign * loads[:, axis]
        names = [classes[n] for n in np.argsort(-loadings)[:2] if loadings[n] > max(0.35 * loadings.max(), 0.1)]
        room = Bounds(-0.25, 0.25, 0, 0).moved(grid.width, grid.left + share * grid.width, y)
        labels += [Label(form.format(" · ".join(names)), room, badge=True)] if names else []
    return labels
