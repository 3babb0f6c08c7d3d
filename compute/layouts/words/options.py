"""The options of the anchored map."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ...annotations.marks import DEFAULT_TASK, checked_name
from ...options import Option
from ..view import View


class AnchoredOptions(View):
    descriptor: Annotated[
        Literal["cells", "dense-sift", "sift"],
        Option(
            "Words from", "The cells of the embedding network, SIFT on a grid, or SIFT at keypoints as in the thesis"
        ),
    ] = "cells"
    words: Annotated[int, Field(ge=2, le=300), Option("Words", "The k of k-means", presets=(24, 100))] = 24
    level: Annotated[
        float, Field(ge=0, le=1), Option("Detail", "The share of images to show; the rest join similar ones", step=0.01)
    ] = 1
    similarity: Annotated[
        float | None,
        Field(ge=0, le=1),
        Option("Or merge from a similarity of", "A weighted Jaccard index, which then sets the detail", more=True),
    ] = None
    task: Annotated[
        str,
        AfterValidator(lambda name: checked_name(name, "task")),
        Option("Task", "The name of a set of marks. Another name starts another set", more=True),
    ] = DEFAULT_TASK
    prune: Annotated[
        float,
        Field(ge=-1, le=1),
        Option(
            "Pruning",
            "From every edge (-1), by the thesis's rule (0), to each image's heaviest (1)",
            more=True,
            step=0.05,
        ),
    ] = 0
    order: Annotated[
        Literal["optimised", "original"],
        Option("Order of the words", "After or before the genetic algorithm", more=True),
    ] = "optimised"
    q: Annotated[float, Field(ge=1, le=4), Option("Cost of a gap", "The power q in the order's cost", more=True)] = 2
    weighting: Annotated[
        Literal["automatic", "rarity", "counts"],
        Option("Weigh words by", "Automatic is by rarity, except for the thesis's SIFT", more=True),
    ] = "automatic"
    all_edges: Annotated[bool, Option("Show all edges", "Not only the hovered image's", more=True)] = False
    enlarge: Annotated[
        bool,
        Option(
            "Enlarge small pictures",
            "Where pictures would be too small to recognise, enlarge some and draw the others as dots",
            more=True,
        ),
    ] = True
    proportions: Annotated[
        float | None,
        Field(ge=0.2, le=5),
        Option("Proportions", "The map's width divided by its height; if not given, the map is a circle", "page"),
    ] = None
    learn_from: Annotated[
        str | None, Option("Learn words from", "Another collection whose vocabulary to use", "collections", more=True)
    ] = None
    learn_filter: Annotated[
        str,
        Option("Learn only from", "A filter on the images that words are learnt from, such as folder=cars", more=True),
    ] = ""
    learn_selection: Annotated[str, Option("Selection to learn from", "As the page writes it into a link", "page")] = ""
    regroup: Annotated[
        str,
        Field(pattern=r"^(-?\d{1,9},?)*$"),
        Option("Groups split or merged", "As the page writes them into a link", "page"),
    ] = ""
    seed: Annotated[int, Field(ge=0, lt=2**32), Option("Seed", "Another seed gives other words", more=True)] = 0
