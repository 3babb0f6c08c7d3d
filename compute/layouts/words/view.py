"""The view class of the anchored map."""

from typing import ClassVar

from ...analyses.features import Feature
from ...analyses.registry import descriptors
from ...collection import Collection
from ...store.catalogue import Entry
from ..placement import Placement
from .layout import AnchoredMap
from .options import AnchoredOptions


class AnchoredView(AnchoredOptions):
    """Images placed near the visual words that they contain, on a background coloured by predicted class."""

    kind: ClassVar[str] = "anchored"
    work: ClassVar[str] = "Learning the visual words"
    reads_pixels: ClassVar[bool] = True
    is_cached: ClassVar[bool] = False
    default_proportions: ClassVar[float] = 1

    def as_in_paper(self, collection: Collection) -> dict[str, object]:
        return {"descriptor": "sift", "all_edges": True, "enlarge": False, "proportions": 1}

    def needed_features(self, entry: Entry) -> list[Feature]:
        return [descriptors()[self.descriptor]]

    def other_sources(self) -> tuple[str, ...]:
        return (self.learn_from,) if self.learn_from else ()

    def place(self, collection: Collection) -> Placement:
        return AnchoredMap(collection, self).placement()
