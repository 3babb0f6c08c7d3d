"""The view class of the feature space."""

from typing import ClassVar

from ...analyses.features import Feature
from ...analyses.registry import list_features
from ...collection import Collection
from ...store.catalogue import Entry
from ..placement import Placement
from .layout import ForceLayout
from .options import SpaceOptions

PAPER_FEATURES = ("gabor", "hue-histogram", "centre-hue-histogram", *(f"hue-transitions-{n}" for n in (32, 128, 256)))


class SpaceView(SpaceOptions):
    """A graph of similar images, laid out by springs, with a weight for each feature."""

    kind: ClassVar[str] = "space"
    work: ClassVar[str] = "Finding each image's neighbours"
    reads_pixels: ClassVar[bool] = True
    is_live: ClassVar[bool] = True

    def as_in_paper(self, collection: Collection) -> dict[str, object]:
        """Return the paper's settings. It sets its distance threshold by eye, so this uses five links per image."""
        return {
            "weights": tuple(f"{name}=1" for name in PAPER_FEATURES),
            "edges": 5 * len(collection.table),
            "raw": True,
            "plain_springs": True,
            "show": "both",
            "pictures": "chosen",
        }

    def needed_features(self, entry: Entry) -> list[Feature]:
        names = [*(name for name, weight in self.weighting.items() if weight), self.splat_height]
        return [feature for name, feature in list_features(entry).items() if name in names]

    def place(self, collection: Collection) -> Placement:
        return ForceLayout(collection, self).settled()

    def place_run(self, collection: Collection, run: str) -> Placement:
        layout = ForceLayout(collection, self)
        return layout.placement(layout.load(run))
