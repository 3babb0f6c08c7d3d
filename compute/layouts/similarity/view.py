"""A view that arranges whole images by how alike they are."""

from typing import Annotated, ClassVar

from pydantic import Field

from ...analyses.features import Feature
from ...analyses.registry import EMBEDDING, list_features
from ...options import Names, Option
from ...store.catalogue import Entry
from ..view import Proportions, View


class SimilarityView(View):
    reads_pixels: ClassVar[bool] = True
    travels: ClassVar[bool] = True

    features: Annotated[
        Names, Field(min_length=1), Option("Alike in", "The features, or columns of numbers, that count", "features")
    ] = (EMBEDDING,)
    proportions: Proportions = None

    def needed_features(self, entry: Entry) -> list[Feature]:
        return [feature for name, feature in list_features(entry).items() if name in self.features]
