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
            "Patch descriptor",
            "How patches are compared. Neural is usually best. SIFT is a classic method, on a grid or at keypoints "
            "as in the thesis",
            names=("Neural", "Dense SIFT", "SIFT"),
        ),
    ] = "cells"
    words: Annotated[
        int,
        Field(ge=2, le=300),
        Option("Number of words", "How many kinds of patch to learn (the k of k-means)", presets=(24, 100)),
    ] = 24
    level: Annotated[
        float,
        Field(ge=0, le=1),
        Option("Detail", "The fraction of images to show. The others are grouped with similar ones", step=0.01),
    ] = 1
    similarity: Annotated[
        float | None,
        Field(ge=0, le=1),
        Option(
            "Merge threshold", "Group images at least this similar (weighted Jaccard), in place of Detail", more=True
        ),
    ] = None
    task: Annotated[
        str,
        AfterValidator(lambda name: checked_name(name, "task")),
        Option("Task", "The name under which your marks are saved. Type a new name to start afresh", more=True),
    ] = DEFAULT_TASK
    prune: Annotated[
        float,
        Field(ge=-1, le=1),
        Option(
            "Link pruning",
            "Which links from images to words to keep: all (-1), by the thesis's rule (0), or only each image's "
            "strongest (1)",
            more=True,
            step=0.05,
        ),
    ] = 0
    order: Annotated[
        Literal["optimised", "original"],
        Option("Order of the words", "Optimised puts words that occur together side by side on the ring", more=True),
    ] = "optimised"
    q: Annotated[
        float,
        Field(ge=1, le=4),
        Option("Gap penalty", "How strongly the order avoids gaps between an image's words (q)", more=True),
    ] = 2
    weighting: Annotated[
        Literal["automatic", "rarity", "counts"],
        Option("Word weighting", "Rarity is tf-idf. Automatic uses it, except with SIFT keypoints", more=True),
    ] = "automatic"
    all_edges: Annotated[
        bool, Option("Show all links", "Draw every image's links to its words, and not only on hover", more=True)
    ] = False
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
        str | None, Option("Learn words from", "Use the visual words of another collection", "collections", more=True)
    ] = None
    learn_filter: Annotated[
        str,
        Option("Learn words from a subset", "A filter for the images to learn from, such as folder=cars", more=True),
    ] = ""
    learn_selection: Annotated[
        str, Option("Selection to learn from", "The token of a selection, as it appears in a link", "page")
    ] = ""
    regroup: Annotated[
        str,
        Field(pattern=r"^(-?\d{1,9},?)*$"),
        Option("Groups split or merged", "The splits and merges, as they appear in a link", "page"),
    ] = ""
    seed: Annotated[
        int, Field(ge=0, lt=2**32), Option("Random seed", "Try another number for a different set of words", more=True)
    ] = 0
