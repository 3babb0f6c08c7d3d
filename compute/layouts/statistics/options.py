"""The options of a statistical question."""

from typing import Annotated, Literal

from pydantic import Field

from ...options import Names, Option
from ..grouped_view import GroupedView


class StatsOptions(GroupedView):
    y: Annotated[
        str | None,
        Option(
            "Measure",
            "The number or category to explain. Without one, all measures are ranked",
            "any",
            blank="All, ranked",
        ),
    ] = None
    by: Annotated[
        str | None,
        Option(
            "By",
            "A category for groups, or a number or date for a trend. Without one, a likely one is chosen",
            "any",
            blank="Automatic",
        ),
    ] = None
    unit: Annotated[
        str | None,
        Option(
            "Unit", "A column such as the artist or the film, whose images are not independent of each other", "any"
        ),
    ] = None
    within: Annotated[
        str | None, Option("Within", "Compare only images that have the same value of this column", "panels")
    ] = None
    selections: Annotated[
        Names,
        Field(max_length=12),
        Option(
            "Or compare selections", "Use saved selections as the groups. One is compared with the rest", "selections"
        ),
    ] = ()
    beside: Annotated[
        Names, Option("Or compare with collections", "Use this and other collections as the groups", "collections")
    ] = ()
    question: Annotated[
        Literal["automatic", "groups", "trend", "table"],
        Option(
            "Kind of question",
            "Treat numbers as groups or categories, such as the numbers of classes",
            more=True,
            names=("Automatic", "A number by groups", "A number against a number", "A category by a category"),
        ),
    ] = "automatic"
