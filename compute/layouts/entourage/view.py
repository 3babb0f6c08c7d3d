"""The growing entourage plot: clusters that grow outwards from their centres, the most typical members first."""

import colorsys
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...analyses.features import Feature
from ...annotations.selections import given_names
from ...caches import memoized
from ...collection import Collection
from ...errors import InputError
from ...options import Option
from ...paint.surface import Surface, stroke
from ...paint.viewport import Bounds
from ...store.catalogue import Entry
from ...tables.table import Table
from ...wording import counted, with_spaces
from ..grid.islands import labels_between_islands, name_height
from ..grid.panels import WIDE
from ..grid.tiles import GAP, MoreTiles, fit
from ..placement import Placement, Remarks
from ..scales.variables import facets
from ..similarity.cluster_names import naming_features, numbered, shared_traits, with_naming
from ..similarity.clustering import Grouping, k_means, measured, usual_count
from ..similarity.projections import project
from ..similarity.weighted_features import SimilarityView, WeightedFeatures, label_of, with_stand_in
from .growth import binned_cells, borders, grow, leader_cells

_GOLDEN_TURN = 0.382  # gives neighbouring numbers hues far apart


_PAPER_GROUPS, _MOST_GROUPS, _FEWEST_MEMBERS = 50, 300, 4


@dataclass(frozen=True, eq=False, kw_only=True)
class ClusterPlacement(Placement):
    """A Placement whose glyphs belong to clusters.

    `clusters` holds each glyph's index into `names`. Each row of `borders` is a line: x1, y1, x2, y2 and its cluster.
    """

    clusters: np.ndarray
    names: list[str]
    borders: np.ndarray

    def members(self, cluster: int) -> np.ndarray:
        """Return the table rows of the images in a cluster."""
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
        name, rank = with_spaces(self.names[cluster]), self.details["rank"][glyph]
        return [f"{name}: number {rank:,} of {size:,}, counted from the most typical"]

    def summary(self) -> dict[str, Any]:
        return {"clusters": list(zip(self.names, np.bincount(self.clusters).tolist(), strict=True))}

    def exported(self) -> dict[str, np.ndarray]:
        return {"cluster": self.clusters, "name": np.array(self.names)[self.clusters]}


class EntourageView(SimilarityView):
    """Groups of similar images, each with its most typical images at the centre, and related groups nearby."""

    kind: ClassVar[str] = "entourage"
    work: ClassVar[str] = "Finding the groups"

    groups: Annotated[
        int | None,
        Field(ge=1),
        Option("Number of groups", f"The k of k-means, up to {_MOST_GROUPS}; automatic is √(images ÷ 2), up to 50"),
    ] = None
    group_by: Annotated[
        str | None, Option("Group by column", "Use this column's values as the groups, and do not cluster", "groups")
    ] = None
    spread: Annotated[
        float,
        Field(ge=0, le=1),
        Option("Spacing", "How far apart the groups are, from one clump (0) to separate islands (1)", step=0.05),
    ] = 0.8
    names: Annotated[bool, Option("Show names", "Label each group by what most of its members have in common")] = True
    outlines: Annotated[bool, Option("Show outlines", "Draw a line around each group")] = False
    projection: Annotated[
        Literal["t-sne", "pca"],
        Option(
            "Projection", "The method that places similar groups near each other", more=True, names=("t-SNE", "PCA")
        ),
    ] = "t-sne"
    placing: Annotated[
        Literal["packed", "binned"],
        Option("Group positions", "Packed to fill the plot, or binned from the projection as in the paper", more=True),
    ] = "packed"
    tiles: MoreTiles = "cropped"
    seed: Annotated[
        int,
        Field(ge=0, lt=2**32),
        Option("Random seed", "Try another number to see which groups are stable", more=True),
    ] = 0

    def as_in_paper(self, collection: Collection) -> dict[str, object]:
        return {"groups": _paper_count(len(collection.table)), "placing": "binned", "names": False}

    def needed_features(self, entry: Entry) -> list[Feature]:
        return super().needed_features(entry) + naming_features(has_names=self.names and not self.group_by)

    def place(self, collection: Collection) -> Placement:
        return entourage(collection, self)

    def values_to_keep(self, shown: Collection, placement: Placement) -> tuple[np.ndarray, list[str] | list[float]]:
        if not isinstance(placement, ClusterPlacement):
            raise InputError("There are no groups to save.")
        return shown.ids[placement.rows], [placement.names[number] for number in placement.clusters]


@dataclass(frozen=True, eq=False)
class _Groups:
    grouping: Grouping
    names: list[str]
    notes: tuple[str, ...]


def entourage(collection: Collection, view: EntourageView) -> Placement:
    """Cluster a collection, project the centroids, and grow each cluster round its own.

    Glyphs come in the order in which they were placed. Colour replaces any feature that is not computed yet.
    """
    weights, awaited = with_stand_in(collection, dict.fromkeys(view.features, 1.0))
    features = tuple(weights)
    count, is_earlier = None if view.group_by else view.groups, view.defaults == "earlier"
    groups = _find_groups(collection, features, count, view.group_by, view.seed, is_earlier)
    grouping = groups.grouping
    names = groups.names
    if not view.group_by:  # a column's values are facts, which the name of a similar cluster must not replace
        given = given_names(collection.entry, collection.ids[grouping.rows], grouping.numbers)
        names = numbered(names, np.bincount(grouping.numbers), given)
    points = _project(grouping, view.projection, view.seed)
    rows, numbers, distances = grouping.rows, grouping.numbers, grouping.distances

    # Images that lack a feature make a group of their own, at the edge.
    if len(lacking := np.setdiff1d(np.arange(len(collection.table)), rows)):
        points = np.vstack([points, points.max(axis=0) + 0.2 * np.ptp(points, axis=0)])
        rows, numbers = np.append(rows, lacking), np.append(numbers, np.full(len(lacking), len(names)))
        distances, names = np.append(distances, np.full(len(lacking), np.nan)), [*names, "No value"]

    sizes, proportions = np.bincount(numbers), view.proportions or WIDE
    if view.placing == "binned":
        leaders = binned_cells(points, sizes, view.spread)
    else:
        leaders = leader_cells(points, sizes, view.spread, None if is_earlier else proportions)
    order, ranks, cells = arrange(leaders, numbers, distances)
    rows, numbers, everything = rows[order], numbers[order], np.vstack([cells, leaders])
    lines = borders(everything, np.append(numbers, np.arange(len(sizes)))) if view.outlines else np.zeros((0, 5))
    (left, bottom), (right, top) = everything.min(axis=0).tolist(), everything.max(axis=0).tolist()
    line = name_height(sizes, proportions)
    labels, edge = labels_between_islands(names, cells, numbers, line), 1 if is_earlier else 0.5 + line
    return ClusterPlacement(
        rows,
        cells[:, 0].astype(np.float64),
        cells[:, 1].astype(np.float64),
        *fit(collection.table["aspect"].to_numpy()[rows], 1.0, view.tiles),
        gap=GAP,
        labels=labels if view.names else (),
        extent=Bounds(left - 1, right + 1, bottom - edge, top + edge),
        caption=_caption(collection, features, len(groups.names), len(lacking), view),
        details={"rank": ranks + 1, "distance": distances[order]},
        clusters=numbers,
        names=names,
        borders=lines,
        step_keys=(ranks, numbers),
        remarks=with_naming(collection, Remarks(groups.notes, awaited), has_names=view.names and not view.group_by),
    )


def arrange(leaders: np.ndarray, numbers: np.ndarray, distances: np.ndarray) -> tuple[np.ndarray, ...]:
    """Give each member a cell. The clusters take turns, and each places its members from the most typical on.

    Returns the members' indices in the order of placing, their ranks within their clusters, and their cells.
    """
    sizes = np.bincount(numbers)
    by_cluster = np.lexsort((distances, numbers))
    ranks = np.arange(len(numbers)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    turns = np.argsort(ranks, kind="stable")
    return by_cluster[turns], ranks[turns], grow(leaders, numbers[by_cluster[turns]])


@memoized()
def _find_groups(
    collection: Collection,
    features: tuple[str, ...],
    count: int | None,
    column: str | None,
    seed: int,
    is_earlier: bool,
) -> _Groups:
    """Group the images by a column, or else by k-means, and name the groups."""
    space = WeightedFeatures(collection, dict.fromkeys(features, 1.0), normalised=len(features) > 1)
    if column:
        rows, codes, names = facets(collection.table, column, _MOST_GROUPS)
        known = np.isin(rows, space.rows)
        present, numbers = np.unique(codes[known], return_inverse=True)
        return _Groups(measured(space, rows[known], numbers), [names[code] for code in present], ())
    usual = _paper_count(len(space.rows)) if is_earlier else min(usual_count(len(space.rows)), _PAPER_GROUPS)
    grouping = k_means(space, min(count or usual, _MOST_GROUPS), seed)
    group_count, notes = len(grouping.centroids), []
    if count and group_count < count:
        cause = "is the maximum" if group_count == _MOST_GROUPS else "is all that these images allow"
        notes.append(f"You asked for {count:,} groups, but {group_count} {cause}.")
    return _Groups(grouping, shared_traits(collection, grouping.rows, grouping.numbers, features), tuple(notes))


def _paper_count(images: int) -> int:
    """Return the paper's number of groups, or fewer if the groups would otherwise be too small."""
    return int(np.clip(images // _FEWEST_MEMBERS, 1, _PAPER_GROUPS))


@memoized()
def _project(grouping: Grouping, method: str, seed: int) -> np.ndarray:
    return project(grouping.centroids, method, seed, perplexity=10)


def _caption(collection: Collection, features: tuple[str, ...], count: int, lacking: int, view: EntourageView) -> str:
    table, alike = collection.table, " and ".join(label_of(collection, name).lower() for name in features)
    how = f"from {table.column(view.group_by).label.lower()}, placed by" if view.group_by else "by"
    caption = f"{counted(count, 'group')} {how} {alike}, with the most typical images nearest to each centre"
    return caption + (f"; {lacking:,} with no value are shown separately" if lacking else "")
