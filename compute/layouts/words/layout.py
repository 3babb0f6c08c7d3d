"""Build the anchored map and its classifier from a collection, a view and the user's marks."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from ...analyses.registry import COLOUR_PATCHES, descriptors, open_vectors
from ...annotations.marks import keep_predictions, list_classes, load_marks
from ...annotations.selections import load_selection
from ...collection import Collection, open_collection
from ...collection.filtering import filtered
from ...errors import InputError
from ...paint.viewport import Bounds
from ..placement import Groups, Label, Legend, Remarks
from ..scales.palette import nth_colour
from . import stages
from .classifier import Classifier
from .options import AnchoredOptions
from .placement import RADIUS, AnchoredPlacement, Regions

STAND_IN = (
    "These predictions are made from colours alone, because the visual words are not computed yet. "
    "They can be saved or downloaded once the words are ready."
)
_LARGEST_ANCHOR, _NAMED_AT_MOST = 19.0, 3


class AnchoredMap:
    """The anchored map of a view, with its classifier.

    It is cheap to create, because the costly stages are cached. An "image" here is an index into `bags.rows`.
    """

    def __init__(self, collection: Collection, view: AnchoredOptions) -> None:
        self.collection, self.view, self._notes = collection, view, list[str]()
        source = self._source()
        waiting = [
            candidate
            for candidate in (collection, source)
            if not open_vectors(candidate, descriptors()[view.descriptor]).is_ready
        ]
        if waiting and waiting[0].entry.id != collection.entry.id:
            raise InputError(f"“{source.entry.name}” has no such descriptors yet. Open it on this page first.")
        self.descriptor = COLOUR_PATCHES if waiting else view.descriptor
        self.vocabulary = stages.vocabulary_of(source, self.descriptor, view.words, view.seed)
        self.bags = stages.bags_of(collection, self.vocabulary)
        self.ids = collection.ids[self.bags.rows]

    def _source(self) -> Collection:
        """Return the images that the vocabulary is learnt from."""
        view = self.view
        if not (view.learn_from or view.learn_filter or view.learn_selection):
            return self.collection
        source = filtered(open_collection(view.learn_from or view.collection), view.learn_filter)
        if view.learn_selection:
            if len(rows := np.flatnonzero(np.isin(source.ids, load_selection(view.learn_selection)))):
                return source.subset(rows)
            self._notes.append("The selection that the words were learnt from is gone, so they come from all images.")
        if not len(source.table):
            raise InputError("No image is left to learn words from. Loosen that filter.")
        return source

    @cached_property
    def graph(self) -> stages.BipartiteGraph:
        view = self.view
        rarity = view.weighting == "rarity" or (view.weighting == "automatic" and view.descriptor != "sift")
        return stages.bipartite_of(self.bags, rarity, view.prune, view.q, view.seed)

    @cached_property
    def cut(self) -> tuple[int, tuple[int, ...]]:
        """The arguments for `Dendrogram.cut` that give the view's level of detail."""
        steps = len(self.ids) - max(round(self.view.level * len(self.ids)), 1)
        if self.view.similarity is not None:
            steps = int(np.count_nonzero(self.bags.tree.similarities >= self.view.similarity - 1e-6))
        return steps, tuple(int(change) for change in self.view.regroup.split(",") if change)

    @cached_property
    def arrangement(self) -> stages.Arrangement:
        return stages.arrangement_of(self.graph, self.view.order == "optimised", *self.cut)

    @cached_property
    def classes(self) -> list[str]:
        return list_classes(self.collection.entry, self.view.task)

    @cached_property
    def classifier(self) -> Classifier:
        """The classifier trained on the task's marks. It can predict only once two classes have marks."""
        marks = pd.Series(load_marks(self.collection.entry, self.view.task), dtype=object).reindex(self.ids)
        return stages.classifier_of(
            self.bags, pd.Index(self.classes, dtype=object).get_indexer(pd.Index(marks, dtype=object))
        )

    @property
    def can_judge(self) -> bool:
        """Whether at least two classes have marks, so that the classifier can predict."""
        return len(self.classifier.classes) > 1

    @property
    def is_stand_in(self) -> bool:
        """Whether the words are made from colours, because the view's own descriptors are not computed yet."""
        return self.descriptor != self.view.descriptor

    def keep_predictions(self, user: str | None) -> int:
        """Save the shown images' predictions as columns, and return how many earlier ones they replaced."""
        if self.is_stand_in:
            raise InputError(STAND_IN)
        predictions, entry = self.predictions(), self.collection.entry
        classes, confidences = predictions["predicted"].tolist(), predictions["confidence"].to_numpy()
        return keep_predictions(entry, self.view.task, self.ids, classes, confidences, user)

    def image_of(self, image_id: int) -> int | None:
        """Return the index into `bags.rows` of the image with this id, or None if it is not on the map."""
        return next(iter(np.flatnonzero(self.ids == image_id).tolist()), None)

    def without_hidden_members(self, ids: np.ndarray) -> np.ndarray:
        """Remove from `ids` the images that were selected only as hidden members of a group.

        The user has not seen those images, so they must not be marked.
        """
        leaders = self.ids[self.arrangement.leaders][self.arrangement.glyphs]
        return np.setdiff1d(ids, self.ids[(leaders != self.ids) & np.isin(leaders, ids)])

    def ids_with_word(self, word: int) -> np.ndarray:
        return self.ids[self.graph.weights[:, word] > 0]

    def regrouped(self, image_id: int, *, split: bool) -> str:
        """Return the new value of the `regroup` option after splitting or merging an image's group."""
        tree, changes, image = self.bags.tree, self.cut[1], self.image_of(image_id)
        change = None if image is None else tree.change_for(tree.cut(*self.cut), image, split=split)
        return ",".join(map(str, changes if change is None else (*changes, change)))

    def predictions(self) -> pd.DataFrame:
        """Return a DataFrame with the file, predicted class and confidence of each image on the map."""
        if not self.can_judge:
            raise InputError("Mark images in two classes first.")
        numbers, confidences = self.classifier.predictions
        files = self.collection.table["file"].to_numpy()[self.bags.rows]
        columns = {"predicted": np.array(self.classes)[numbers], "confidence": confidences.round(4)}
        return pd.DataFrame({"file": files} | columns | {"marked": self.classifier.marks >= 0})

    def _regions(self, semi_axes: np.ndarray) -> Regions:
        """Return the background regions. Each group gets the class with the highest total confidence."""
        arrangement, (numbers, confidences) = self.arrangement, self.classifier.predictions
        votes = np.zeros((len(arrangement.leaders), len(self.classes)))
        np.add.at(votes, (arrangement.glyphs, numbers), confidences + 1e-9)
        leads = (2 * votes.max(axis=1) - votes.sum(axis=1)) / arrangement.counts
        return Regions(semi_axes * arrangement.cells, votes.argmax(axis=1), leads.clip(0, 1))

    def placement(self) -> AnchoredPlacement:
        """Lay out the map. Images that have no keypoints are placed in rows below it."""
        table, arrangement, count = self.collection.table, self.arrangement, len(self.vocabulary)
        side = min(0.73 * 2 * math.pi * RADIUS / count, _LARGEST_ANCHOR)  # upright squares, also on a diagonal
        border, proportions = 1 + 2 * side * 0.71 + 7, self.view.proportions or 1
        # The disc is stretched to an ellipse that, with its ring of words, has the wanted proportions.
        reaches = (RADIUS + border) * np.maximum([proportions, 1 / proportions], 1)
        semi_axes = reaches - border
        normals = arrangement.anchors / semi_axes
        normals /= np.hypot(*normals.T)[:, None]
        anchors = arrangement.anchors * semi_axes + normals * (
            8 + side * 0.71
        )  # the gap leaves room for enlarged pictures
        labels = [
            Label(str(word + 1), Bounds(-9, 9, -9, 9).moved(1, x, y), badge=True)
            for word, (x, y) in enumerate((anchors + side / 2 * np.array([1, -1])).tolist())
        ]
        rows, places = self.bags.rows[arrangement.leaders], semi_axes * arrangement.places
        radii, (right, top) = RADIUS * arrangement.radii, reaches.tolist()
        extent, lacking = Bounds(-right, right, -top, top), np.setdiff1d(np.arange(len(table)), self.bags.rows)
        if len(lacking):
            radius = min(float(radii.min()), 6)
            down, across = np.divmod(np.arange(len(lacking)), int(right / radius))
            labels.append(Label(f"No keypoints ({len(lacking):,})", Bounds(-right, right, -top - 10, -top)))
            places = np.vstack(
                [places, [-right, -top - 10] + radius * np.column_stack([2 * across + 1, -2 * down - 1])]
            )
            rows, radii = np.append(rows, lacking), np.append(radii, np.full(len(lacking), radius))
            extent = extent._replace(bottom=float(places[-1, 1]) - radius)
        aspects = table["aspect"].to_numpy()[rows]
        height = 2 * radii / np.hypot(aspects, 1)  # its corners are on its disc
        regions = self._regions(semi_axes) if self.can_judge else None
        details = {"count": np.append(arrangement.counts, np.ones(len(lacking), int))}
        if regions:
            details["predicted"] = np.append(
                np.array(self.classes, object)[regions.classes], np.full(len(lacking), None)
            )
            details["confidence"] = np.append(regions.confidences, np.full(len(lacking), np.nan))
        key = tuple((self.classes[number], nth_colour(number)) for number in self.classifier.classes.tolist())
        return AnchoredPlacement(
            rows,
            places[:, 0].copy(),
            places[:, 1].copy(),
            height * aspects,
            height,
            np.tile([0.0, 0.0, 1.0, 1.0], (len(rows), 1)),
            labels=tuple(labels),
            extent=extent,
            caption=self._caption(),
            details=details,
            step_keys=(places[:, 0], np.round(-places[:, 1] / (2 * np.median(radii)))),
            semi_axes=semi_axes,
            enlarges=self.view.enlarge and self.view.defaults == "current",
            anchors=anchors,
            anchor_side=side,
            word_pictures=self.vocabulary.pictures,
            weights=self.graph.weights[arrangement.leaders],
            shows_edges=self.view.all_edges,
            marked=self.classifier.marks[arrangement.leaders],
            regions=regions,
            groups=Groups(self.bags.rows, arrangement.glyphs),
            legend=Legend(self.view.task, key) if key else None,
            remarks=Remarks(self._remarks(lacking), (self.view.descriptor,) if self.is_stand_in else ()),
        )

    def _caption(self) -> str:
        groups = len(self.arrangement.leaders)
        caption = (f"{groups:,} groups, " if groups < len(self.ids) else "") + f"{len(self.vocabulary)} visual words"
        if self.vocabulary.source.content != self.collection.content:
            caption += (
                f" learnt from {len(self.vocabulary.source.table):,} images of {self.vocabulary.source.entry.name}"
            )
        before, after = self.graph.costs
        if self.view.order == "original" and before:
            saving = 1 - after / before
            return f"{caption} in their original order. Optimising the order would lower its cost by {saving:.0%}"
        return f"{caption}; each image is near its most frequent words"

    def _remarks(self, lacking: np.ndarray) -> tuple[str, ...]:
        notes = list(self._notes)
        if len(lacking):
            names = ", ".join(self.collection.table.take(lacking[:_NAMED_AT_MOST])["file"])
            more = f" and {len(lacking) - _NAMED_AT_MOST:,} more" if len(lacking) > _NAMED_AT_MOST else ""
            notes.append(f"These images have no keypoints, so they are not classified: {names}{more}.")
        if len(self.vocabulary) < self.view.words and not self.is_stand_in:
            notes.append(f"These images allow only {len(self.vocabulary)} different words.")
        return tuple(notes)
