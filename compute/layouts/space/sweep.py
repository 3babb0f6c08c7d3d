"""A sweep between two weights: the graph at several mixtures of two features, side by side (the paper's Figure 4)."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...analyses.features import Feature
from ...analyses.registry import list_features
from ...collection import Collection
from ...errors import InputError
from ...options import Option
from ...paint.viewport import Bounds
from ...progress import checkpoint
from ...store.catalogue import Entry
from ..placement import Label, Placement
from ..similarity.weighted_features import label_of
from ..view import View
from .layout import ForceLayout
from .options import SpaceOptions, write_weights
from .placement import GraphPlacement

_PAPER_STEPS = (0, 0.2, 0.8, 1)


class SweepView(View):
    """Graphs side by side as the weight moves from one feature to another, on one scale of size and density."""

    kind: ClassVar[str] = "sweep"
    work: ClassVar[str] = "Laying out the graphs"
    reads_pixels: ClassVar[bool] = True

    first: Annotated[str, Option("From", "The feature that has all the weight in the first panel", "features")] = (
        "gabor"
    )
    second: Annotated[str, Option("To", "The feature that has all the weight in the last panel", "features")] = (
        "hue-histogram"
    )
    steps: Annotated[
        int, Field(ge=2, le=9), Option("Panels", "Four panels have the paper's weights, and others are evenly spaced")
    ] = 4
    show: Annotated[
        Literal["graph", "field", "overlay"],
        Option("Show", "The graphs, their density, or one over the other", names=("Graph", "Density", "Overlay")),
    ] = "overlay"
    colour: Annotated[str | None, Option("Colour by", "The column that colours the dots", "any")] = None
    nearest: Annotated[
        int,
        Field(ge=1, le=200),
        Option("Links per image", "Link each image to this many nearest neighbours", more=True),
    ] = 10
    edges: Annotated[
        int | None,
        Field(ge=0),
        Option("Total number of links", "Link this many closest pairs in each panel, as the paper does", more=True),
    ] = None
    pictures: Annotated[
        Literal["many", "chosen", "none"],
        Option(
            "Thumbnails",
            "Wherever there is room, for selected images, or none",
            more=True,
            names=("Many", "Selected", "None"),
        ),
    ] = "many"

    def as_in_paper(self, collection: Collection) -> dict[str, object]:
        """Return the paper's settings, which has 1,100 links among 200 images."""
        return {"edges": round(5.5 * len(collection.table)), "show": "graph", "pictures": "chosen"}

    def needed_features(self, entry: Entry) -> list[Feature]:
        return [feature for name, feature in list_features(entry).items() if name in (self.first, self.second)]

    def place(self, collection: Collection) -> Placement:
        if self.first == self.second:
            raise InputError("Choose two different features for a sweep.")
        shares = _PAPER_STEPS if self.steps == len(_PAPER_STEPS) else np.linspace(0, 1, self.steps).round(2).tolist()
        shared = self.model_dump(include={"collection", "show", "colour", "nearest", "edges", "pictures"})
        graphs, titles = list[GraphPlacement](), list[str]()
        for share in shares:
            checkpoint(self.work, len(graphs), len(shares))
            weights = {self.first: round(1 - share, 2), self.second: share}
            graphs.append(ForceLayout(collection, SpaceOptions(weights=write_weights(weights), **shared)).settled())
            titles.append(", ".join(f"{label_of(collection, name)} {weight:g}" for name, weight in weights.items()))
        first, second = (label_of(collection, name) for name in (self.first, self.second))
        caption = f"From “{first}” to “{second}”, with one scale for all panels"
        return replace(_side_by_side(graphs, titles), caption=caption)


def _side_by_side(graphs: list[GraphPlacement], titles: list[str]) -> GraphPlacement:
    """Join graphs into one, so that they share the scale of one splat field. Only their vertices are kept."""
    counts, across = [len(graph.heights) for graph in graphs], 2 if len(graphs) == 4 else min(len(graphs), 3)
    places = [graph.centres[:count] for graph, count in zip(graphs, counts, strict=True)]
    width, height = (
        np.max([np.ptp(points, axis=0) for points in places], axis=0) + 2 * graphs[0].reach + 6 * graphs[0].sigma
    )
    width = max(width, height)
    heading, labels = 0.03 * across * width, []
    for number, (points, title) in enumerate(zip(places, titles, strict=True)):
        row, column = divmod(number, across)
        left, top = 1.04 * width * column, -(height + heading) * row
        places[number] = points - (points.min(axis=0) + points.max(axis=0)) / 2 + [left + width / 2, top - height / 2]
        labels.append(Label(title, Bounds(left, left + width, top, top + heading)))
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(graph, name)[:count] for graph, count in zip(graphs, counts, strict=True)])
        for name in ("rows", "width", "height", "crop", "colours", "heights", "pinned")
    }
    x, y = np.vstack(places).T
    awaited = tuple(dict.fromkeys(name for graph in graphs for name in graph.remarks.awaited))
    return replace(
        graphs[0],
        x=x.copy(),
        y=y.copy(),
        edges=np.vstack(
            [graph.edges + start for graph, start in zip(graphs, np.cumsum([0, *counts]), strict=False)]
        ).astype(graphs[0].edges.dtype),
        labels=tuple(labels),
        extent=Bounds(
            0, (1.04 * across - 0.04) * width, heading - (height + heading) * math.ceil(len(graphs) / across), heading
        ),
        step_keys=(x, np.repeat(np.arange(len(graphs)), counts)),
        remarks=replace(graphs[0].remarks, awaited=awaited),
        **joined,
    )
