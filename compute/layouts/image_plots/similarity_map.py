"""The similarity map: every image once, in a cell of its own, with similar ones side by side."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...analyses.features import Feature
from ...caches import memoized
from ...collection import Collection
from ...neighbours import squared_distances
from ...options import Option
from ...paint.viewport import Bounds
from ...store.catalogue import Entry
from ...wording import with_spaces
from ..grid.cells import gather
from ..grid.islands import labels_between_islands, name_height, pack_islands
from ..grid.panels import WIDE, members
from ..grid.tiles import GAP, Tiles, fit
from ..placement import Label, Placement, Remarks
from ..similarity.cluster_names import naming_features, shared_traits, with_naming
from ..similarity.clustering import fit_centres, k_means, usual_count
from ..similarity.grid_sorting import sort_grid, sorting_vectors
from ..similarity.projections import project
from ..similarity.weighted_features import SimilarityView, WeightedFeatures, label_of, with_stand_in

_MOST_ISLANDS = 24
_COUNTS, _FEWEST_MEMBERS, _SAMPLE = (16, 64, 256), 12, 6000
_NEAR = 2.2  # regions are neighbours within this many of their widths
_LEAST_SIDE = 170  # a level's labels appear once its regions are this many points wide on screen


class MapView(SimilarityView):
    """Every image in a cell of its own, with similar images side by side."""

    kind: ClassVar[str] = "map"
    work: ClassVar[str] = "Sorting the images by similarity"

    shape: Annotated[Literal["grid", "islands"], Option("Shape", "One filled grid, or an island for each group")] = (
        "grid"
    )
    names: Annotated[bool, Option("Show names", "Label regions by what most of their images have in common")] = True
    tiles: Tiles = "cropped"
    seed: Annotated[
        int, Field(ge=0, lt=2**32), Option("Random seed", "Try another number for a different arrangement", more=True)
    ] = 0

    def needed_features(self, entry: Entry) -> list[Feature]:
        return super().needed_features(entry) + naming_features(has_names=self.names)

    def place(self, collection: Collection) -> Placement:
        weights, awaited = with_stand_in(collection, dict.fromkeys(self.features, 1.0))
        table, features = collection.table, tuple(weights)
        rows, cells, islands, labels = _arranged(collection, features, self.shape, self.proportions or WIDE, self.seed)
        caption = f"Neighbours are similar in {' and '.join(label_of(collection, name).lower() for name in features)}"
        if len(lacking := np.setdiff1d(np.arange(len(table)), rows)):
            (left, bottom), across = cells.min(axis=0), int(np.ptp(cells[:, 0])) + 1
            down, along = np.divmod(np.arange(len(lacking)), across)
            rows, cells = (
                np.append(rows, lacking),
                np.vstack([cells, np.column_stack([left + along, bottom - 2 - down])]),
            )
            islands = np.append(islands, np.full(len(lacking), islands.max() + 1))
            caption += f"; {len(lacking):,} with no value are below"
        (left, bottom), (right, top) = (cells.min(axis=0) - 0.5).tolist(), (cells.max(axis=0) + 0.5).tolist()
        bottom, top = (
            min([bottom, *(label.room.bottom for label in labels)]),
            max([top, *(label.room.top for label in labels)]),
        )
        return Placement(
            rows,
            cells[:, 0].astype(np.float64),
            cells[:, 1].astype(np.float64),
            *fit(table["aspect"].to_numpy()[rows], 1.0, self.tiles),
            gap=GAP,
            labels=labels if self.names else (),
            extent=Bounds(left, right, bottom, top),
            caption=caption,
            remarks=with_naming(collection, Remarks(awaited=awaited), has_names=self.names),
            step_keys=(cells[:, 0], -cells[:, 1], islands),
        )


@memoized()
def _arranged(
    collection: Collection, features: tuple[str, ...], shape: str, proportions: float, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, tuple[Label, ...]]:
    """Sort the images that have the features into cells.

    Returns their table rows, their cells, the index of each one's island, and the labels of the regions.
    """
    space = WeightedFeatures(collection, dict.fromkeys(features, 1.0), normalised=len(features) > 1)
    vectors, coarsest = sorting_vectors(space.take(space.rows)), tuple[Label, ...]()
    if shape == "grid":
        cells, numbers = filled_grid(vectors, proportions, seed), np.zeros(len(vectors), np.int64)
    else:
        grouping = k_means(space, min(usual_count(len(vectors)), _MOST_ISLANDS), seed)
        numbers, sizes = grouping.numbers, np.bincount(grouping.numbers)
        centres = pack_islands(project(grouping.centroids, "t-sne", seed, perplexity=10), sizes, proportions)
        cells = gather(np.rint(centres).astype(np.int64), numbers)
        cells = sort_grid(vectors, cells, groups=numbers, radius=math.sqrt(sizes.max()) / 2, seed=seed)
        names = _without_repeats(shared_traits(collection, space.rows, numbers, features), sizes)
        coarsest = labels_between_islands(names, cells, numbers, name_height(sizes, proportions))
    return space.rows, cells, numbers, region_labels(collection, space.rows, cells, vectors, features, coarsest)


def filled_grid(vectors: np.ndarray, proportions: float, seed: int) -> np.ndarray:
    """Return a cell for each of the (n, d) vectors in a full rectangle, with similar vectors side by side.

    The last row may be short. The sorting starts from the order of the vectors' first two dimensions.
    """
    count = len(vectors)
    across = math.ceil(count / max(round(math.sqrt(count / proportions)), 1))
    down, along = np.divmod(np.arange(count), across)
    by_height = np.argsort(vectors[:, 1], kind="stable")
    cells = np.empty((count, 2), np.int64)
    cells[by_height[np.lexsort((vectors[by_height, 0], down))]] = np.column_stack([along, -down])
    return sort_grid(vectors, cells, radius=max(across, down[-1]) / 4, seed=seed)


def region_labels(
    collection: Collection,
    rows: np.ndarray,
    cells: np.ndarray,
    vectors: np.ndarray,
    features: tuple[str, ...],
    coarsest: tuple[Label, ...] = (),
) -> tuple[Label, ...]:
    """Divide a map into regions at several zoom levels, and label those whose images have something in common.

    If `coarsest` labels are given, they are used for the first level.
    """
    counts = [min(_COUNTS[0], max(len(rows) // _FEWEST_MEMBERS, 1))]
    counts += [count for count in _COUNTS[1:] if count * _FEWEST_MEMBERS <= len(rows)]
    sides = [math.sqrt(len(rows) / count) for count in counts]
    zooms = [0, *(_LEAST_SIDE / side for side in sides[1:]), math.inf]
    labels = [label._replace(zooms=(0, zooms[1])) for label in coarsest]
    spread = max(float(np.sqrt(np.mean(np.einsum("ij,ij->i", vectors, vectors)))), 1e-12)
    for level in range(bool(coarsest), len(counts)):
        points = np.hstack([cells / sides[level], vectors / spread]).astype(np.float32)
        sample = points[np.random.default_rng(0).permutation(len(points))[:_SAMPLE]]
        numbers = np.unique(
            squared_distances(points, fit_centres(sample, counts[level], 0)).argmin(axis=1), return_inverse=True
        )[1]
        sizes = np.bincount(numbers)
        middles = np.array([np.median(cells[part], axis=0) for part in members(numbers, len(sizes))])
        # The first level is seen whole, so all of its regions are neighbours.
        neighbours = squared_distances(middles, middles) < (_NEAR * sides[level] if level else math.inf) ** 2
        names = _without_repeats(shared_traits(collection, rows, numbers, features, neighbours), sizes, neighbours)
        for number in (n for n in np.argsort(-sizes, kind="stable") if names[n]):
            room = Bounds(-1, 1, 0, 0).moved(sides[level], *middles[number].tolist())
            labels.append(Label(with_spaces(names[number]), room, badge=True, zooms=(zooms[level], zooms[level + 1])))
    return tuple(labels)


def _without_repeats(names: list[str], sizes: np.ndarray, neighbours: np.ndarray | None = None) -> list[str]:
    """Leave a name only to the largest of the neighbouring regions that have it."""
    kept = np.full(len(names), "", object)
    for number in np.argsort(-sizes, kind="stable"):
        if names[number] not in (kept if neighbours is None else kept[neighbours[number]]):
            kept[number] = names[number]
    return list(kept)
