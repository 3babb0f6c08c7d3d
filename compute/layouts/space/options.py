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
        Weights, Option("Weights", "The weight λ of each feature or column, as in gabor=1,hue-histogram=0.5", "weights")
    ] = (f"{EMBEDDING}=1",)
    nearest: Annotated[int, Field(ge=1, le=200), Option("Links per image", "Link each image to its k nearest")] = 10
    show: Annotated[
        Literal["graph", "field", "both", "overlay"],
        Option("Show", "The graph, its splat field, the two side by side, or one over the other"),
    ] = "graph"
    colour: Annotated[
        str | None, Option("Colour by", "A column for the dots; if none, each has its image's colour", "any")
    ] = None
    edges: Annotated[
        int | None, Field(ge=0), Option("Or link the closest pairs", "How many pairs, wherever they are", more=True)
    ] = None
    threshold: Annotated[
        float | None, Field(ge=0), Option("Or link within a distance", "The paper's threshold T", more=True)
    ] = None
    method: Annotated[
        Literal["springs", "pca", "mds", "t-sne"],
        Option("Layout", "Springs, or a projection to compare them with", more=True),
    ] = "springs"
    pictures: Annotated[
        Literal["many", "chosen", "none"],
        Option("Thumbnails", "Wherever there is room, or on selected and pinned images only", more=True),
    ] = "many"
    sigma: Annotated[
        float,
        Field(ge=0, le=10),
        Option("Splat width", "σ, in hundredths of the plot; 0 gives points", more=True, step=0.25),
    ] = 1.5
    splat_height: Annotated[
        str | None,
        Option("Splat height", "A column of numbers, or a feature, to weigh each splat by", "features", more=True),
    ] = None
    dimension: Annotated[
        int, Field(ge=1), Option("Its dimension", "Which of that feature's numbers, from 1", more=True)
    ] = 1
    radius: Annotated[
        float,
        Field(ge=0),
        Option(
            "Reach of springs", "R, in typical edge lengths, beyond which springs weaken; 0 for no limit", more=True
        ),
    ] = 3
    plain_springs: Annotated[
        bool, Option("The paper's springs alone", "Springs let go beyond R, and nothing keeps parts apart", more=True)
    ] = False
    raw: Annotated[bool, Option("Raw scales", "Do not give equal weights equal influence", more=True)] = False
    arrangement: Annotated[
        str, Option("Arrangement", "The places and pins of a saved view, as its link names them", "page")
    ] = ""

    @property
    def weighting(self) -> dict[str, float]:
        return read_weights(self.weights)
