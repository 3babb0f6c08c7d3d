"""The options of the feature space."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ...analyses.registry import EMBEDDING
from ...options import Names, Option
from ..view import View


def read_weights(entries: tuple[str, ...]) -> dict[str, float]:
    """Parse weights from texts such as "gabor=0.5". A name alone has a weight of 1."""
    weights = {}
    for entry in entries:
        name, _, number = entry.rpartition("=") if "=" in entry else (entry, "", "1")
        try:
            weights[name.strip()] = float(number)
        except ValueError:
            raise ValueError(f"“{entry}” is not written like gabor=0.5") from None
        if not 0 <= weights[name.strip()] <= 1:
            raise ValueError(f"the weight in “{entry}” is not from 0 to 1")
    return weights


def write_weights(weights: dict[str, float]) -> tuple[str, ...]:
    return tuple(f"{name}={weight:g}" for name, weight in weights.items())


Weights = Annotated[Names, AfterValidator(lambda entries: write_weights(read_weights(entries)))]


class SpaceOptions(View):
    weights: Annotated[
        Weights,
        Option(
            "Weights",
            "The weight (λ) of each feature or column, from 0 to 1, as in gabor=1,hue-histogram=0.5",
            "weights",
        ),
    ] = (f"{EMBEDDING}=1",)
    nearest: Annotated[
        int, Field(ge=1, le=200), Option("Links per image", "Link each image to this many nearest neighbours (k)")
    ] = 10
    show: Annotated[
        Literal["graph", "field", "both", "overlay"],
        Option(
            "Show",
            "The graph, its density (the paper's splat field), the two side by side, or one over the other",
            names=("Graph", "Density", "Both", "Overlay"),
        ),
    ] = "graph"
    colour: Annotated[
        str | None,
        Option("Colour by", "The column that colours the dots. With None, each dot has its image's mean colour", "any"),
    ] = None
    edges: Annotated[
        int | None,
        Field(ge=0),
        Option("Total number of links", "Link this many closest pairs, in place of a number per image", more=True),
    ] = None
    threshold: Annotated[
        float | None,
        Field(ge=0),
        Option("Distance threshold", "Link all pairs that are closer than this (T in the paper)", more=True),
    ] = None
    method: Annotated[
        Literal["springs", "pca", "mds", "t-sne"],
        Option("Layout", "Simulated springs, or a projection", more=True, names=("Springs", "PCA", "MDS", "t-SNE")),
    ] = "springs"
    pictures: Annotated[
        Literal["many", "chosen", "none"],
        Option(
            "Thumbnails",
            "Show pictures wherever there is room, only for selected and pinned images, or not at all",
            more=True,
            names=("Many", "Selected", "None"),
        ),
    ] = "many"
    sigma: Annotated[
        float,
        Field(ge=0, le=10),
        Option(
            "Density smoothing", "The splat width σ, as a percentage of the plot; 0 gives points", more=True, step=0.25
        ),
    ] = 1.5
    splat_height: Annotated[
        str | None,
        Option(
            "Weight the density by",
            "A numeric column or a feature that sets each splat's height",
            "features",
            more=True,
        ),
    ] = None
    dimension: Annotated[
        int,
        Field(ge=1),
        Option("Dimension of that feature", "Which of the feature's numbers to use, counted from 1", more=True),
    ] = 1
    radius: Annotated[
        float,
        Field(ge=0),
        Option("Spring range", "Springs weaken beyond this many typical link lengths (R); 0 is no limit", more=True),
    ] = 3
    plain_springs: Annotated[
        bool,
        Option(
            "Use only the paper's forces", "Springs stop pulling beyond their range, and images do not repel", more=True
        ),
    ] = False
    raw: Annotated[
        bool,
        Option(
            "Do not normalise features", "Keep each feature's own scale, so equal weights differ in effect", more=True
        ),
    ] = False
    arrangement: Annotated[
        str, Option("Arrangement", "The positions and pins of a saved view, by the token in its link", "page")
    ] = ""

    @property
    def weighting(self) -> dict[str, float]:
        return read_weights(self.weights)
