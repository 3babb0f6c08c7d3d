"""Build the graph for a feature space view, move its vertices, and turn their positions into a Placement."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...annotations.saved_views import has_arrangement
from ...caches import memoized
from ...collection import Collection
from ...errors import InputError
from ...neighbours import is_exact
from ...paint.viewport import Bounds
from ...wording import counted
from ..grid.tiles import fit
from ..placement import Label, Legend, Remarks
from ..similarity.projections import FITTED
from ..similarity.weighted_features import WeightedFeatures, label_of, with_stand_in
from .graph import MOST_EDGES, SIZE, Graph, make_graph
from .options import SpaceOptions
from .placement import STYLES, GraphPlacement
from .quality import recall
from .runs import load_run, save_run, settled_run
from .springs import LIFETIME, Motion, Springs, advance, glide, make_springs
from .vertex_styles import dot_colours, splat_heights

_MOST_DRAWN_EDGES = 200_000


@dataclass(frozen=True, eq=False)
class _BuiltGraph:
    """A graph with the table row of each vertex, and the warnings to show about it."""

    rows: np.ndarray
    graph: Graph
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Gesture:
    """The user's request for one step of the animation.

    If `image` is an id, that image is pinned at the position `to`. Without `to`, its pin is switched on or off.
    """

    steps: float = 0
    image: int | None = None
    to: tuple[float, float] | None = None
    free_all: bool = False
    reheat: bool = False


class ForceLayout:
    """The force-directed layout of a view. It is cheap to make, as its graph and springs are cached."""

    def __init__(self, collection: Collection, view: SpaceOptions) -> None:
        self.collection, self.view = collection, view
        weights = {name: weight for name, weight in view.weighting.items() if weight}
        if not weights:
            raise InputError(
                "Every weight is 0, so there is nothing to compare the images by. Give a feature some weight."
            )
        self.weights, self.awaited = with_stand_in(collection, weights)
        links = (view.nearest, view.edges, view.threshold)
        self._built = _build(collection, tuple(self.weights.items()), view.raw, *links)
        self.graph, self.rows = self._built.graph, self._built.rows
        self._ids = collection.ids[self.rows]
        options = (self.weights, view.raw, links, view.method, view.radius, view.plain_springs)
        self._key = hashlib.sha256(repr(options).encode() + self._ids.tobytes()).hexdigest()

    @cached_property
    def _springs(self) -> Springs:
        return _make_springs(self.graph, self.view.radius, as_in_paper=self.view.plain_springs)

    @property
    def _homes(self) -> np.ndarray:
        return self._springs.homes if self.view.method == "springs" else self.graph.projection(self.view.method)

    def load(self, run: str | None) -> Motion:
        """Return the saved state of the animation named `run`, or the starting state if there is none."""
        return load_run(run, self._key, self._ids, self._homes, self.view.arrangement)

    def step(self, run: str, gesture: Gesture) -> Motion:
        """Apply a gesture to the animation named `run`, advance it, and save and return its new state."""
        motion = self.load(run)
        for vertex in np.flatnonzero(self._ids == gesture.image) if gesture.image is not None else ():
            motion.pinned[vertex] = gesture.to is not None or not motion.pinned[vertex]
            motion.places[vertex] = gesture.to or motion.places[vertex]
            motion.warm()
        if gesture.free_all:
            motion.pinned[:] = False
            motion.warm()
        if gesture.reheat:
            motion.reheat()
        was_settled = motion.age >= LIFETIME
        self._advance(motion, gesture.steps)
        if motion.age >= LIFETIME and not was_settled and not motion.pinned.any():
            save_run(settled_run(self._key), self._key, self._ids, motion)
        save_run(run, self._key, self._ids, motion)
        return motion

    def settled(self) -> GraphPlacement:
        """Run the layout until it has settled, and return its Placement."""
        motion = self.load(None)
        self._advance(motion, LIFETIME)
        return self.placement(motion)

    def _advance(self, motion: Motion, steps: float) -> None:
        if self.view.method == "springs":
            advance(self._springs, motion, steps)
        elif motion.age < LIFETIME:
            glide(motion, steps)

    def placement(self, motion: Motion) -> GraphPlacement:
        """Turn the vertices' places into a Placement.

        The graph's vertices come first. Images that lack a feature stand in rows below them.
        """
        collection, view, places = self.collection, self.view, motion.places
        side = SIZE / math.sqrt(max(len(collection.table), 16))
        (left, bottom), (right, top) = (places.min(axis=0) - side).tolist(), (places.max(axis=0) + side).tolist()
        rows, labels = self.rows, []
        if len(self.rows) < len(collection.table):
            lacking = np.setdiff1d(np.arange(len(collection.table)), self.rows)
            right, bottom = max(right, left + 2 * SIZE), bottom - SIZE / 5
            down, across = np.divmod(np.arange(len(lacking)), int((right - left) / side / 1.5))
            labels = [Label(f"No value ({len(lacking):,})", Bounds(left, right, bottom, bottom + SIZE / 6))]
            places = np.vstack([places, [left, bottom] + 1.5 * side * np.column_stack([across + 0.5, -down - 0.5])])
            rows, bottom = np.append(rows, lacking), float(places[-1, 1]) - side
        width, height, crop = fit(collection.table["aspect"].to_numpy()[rows], 1.0, "whole")
        colours, key = dot_colours(collection, view.colour)
        awaited = with_stand_in(collection, {view.splat_height: 1})[1] if view.splat_height else ()
        heights = splat_heights(collection, None if awaited else view.splat_height, view.dimension)
        stride = math.ceil(len(self.graph.edges) / _MOST_DRAWN_EDGES) or 1
        legend = Legend(collection.table.column(view.colour).label, key) if view.colour else None
        return GraphPlacement(
            rows,
            places[:, 0].copy(),
            places[:, 1].copy(),
            side * width,
            side * height,
            crop,
            labels=tuple(labels),
            extent=Bounds(left, right, bottom, top),
            caption=self._caption(stride),
            columns=collection.table.proper_names(view.colour),
            step_keys=(places[:, 0], np.round(-places[:, 1] / side)),
            edges=self.graph.edges,
            stride=stride,
            colours=colours[rows],
            heights=heights[self.rows],
            pinned=motion.pinned,
            sigma=view.sigma * 4 * SIZE / 100,
            show=view.show,
            thumbnails=view.pictures,
            style=STYLES[view.defaults],
            legend=None if view.show == "field" else legend,
            remarks=Remarks(self._notes(), tuple(dict.fromkeys(self.awaited + awaited))),
        )

    def _caption(self, stride: int) -> str:
        graph, view = self.graph, self.view
        caption = counted(len(graph.edges), "link")
        if stride > 1:
            caption += f" (1 in {stride} drawn)"
        if view.edges is not None and view.threshold is None and len(graph.edges):
            caption += f" up to a distance of {graph.lengths.max():.3g}"
        caption += f" by {', '.join(label_of(self.collection, name).lower() for name in self.weights)}"
        if view.method == "t-sne":
            return f"{caption}. In t-SNE, distances between groups mean little"
        if graph.components > 1 and view.method == "springs":
            return f"{caption}. Distances between the {graph.components:,} unconnected parts mean nothing"
        return caption

    def _notes(self) -> tuple[str, ...]:
        fitted = FITTED.get(self.view.method, len(self.graph))
        sampled = f"This projection is fitted to {fitted:,} images, and the rest are placed among them."
        notes = self._built.notes + ((sampled,) if len(self.graph) > fitted else ())
        is_lost = self.view.arrangement and not has_arrangement(self.view.arrangement)
        return (*notes, "The link's arrangement is not in this library, so this is a new one.") if is_lost else notes


_make_springs = memoized()(make_springs)


@memoized()
def _build(
    collection: Collection,
    weights: tuple[tuple[str, float], ...],
    raw: bool,
    nearest: int,
    edges: int | None,
    threshold: float | None,
) -> _BuiltGraph:
    space = WeightedFeatures(collection, dict(weights), normalised=not raw)
    graph, notes = make_graph(space.take(space.rows), nearest=nearest, edges=edges, threshold=threshold), []
    is_nearest = edges is None and threshold is None
    if len(graph.edges) == MOST_EDGES != edges or (is_nearest and nearest * len(graph) > MOST_EDGES):
        notes.append(f"Only the shortest links are used, because the limit is {MOST_EDGES:,}.")
    if not is_exact(graph.points):
        share = recall(graph, nearest if is_nearest else None)
        notes.append(f"Neighbours are approximate: {share:.0%} of the true ones were found, in a sample of images.")
    return _BuiltGraph(space.rows, graph, tuple(notes))
