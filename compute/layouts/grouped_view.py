"""The base class of the views that divide their images into groups, such as panels or the bands of an axis."""

import math
from contextlib import suppress
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from ..options import Option
from .scales.grouping import GroupingRule
from .scales.ordering import MAX_GROUPS
from .view import View


def _checked(value: object) -> str:
    """Return one or more numbers as text with commas between them."""
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    texts = [text for part in parts if (text := str(part).strip())]
    with suppress(ValueError):
        if all(math.isfinite(float(text)) for text in texts):
            return ",".join(texts)
    raise ValueError("give one width, such as 50, or cut points, such as 1600, 1800")


class GroupedView(View):
    """A view with groups. For a printed figure, `printed_width` is the plot's width in points, and text gets room."""

    has_print_layout: ClassVar[bool] = False
    """Whether a printed figure is always laid out for its width, and not only if it would otherwise lose labels."""

    order: Annotated[
        Literal["name", "size"],
        Option("Order groups by", "The order of panels, and of categories on an axis", more=True),
    ] = "name"
    order_by: Annotated[
        str | None,
        Option(
            "Or by the median of",
            "Order groups by the median of this column, such as periods by their year",
            "any",
            more=True,
        ),
    ] = None
    ranges: Annotated[
        str,
        BeforeValidator(_checked),
        Option("Ranges", "To group by a number: one width, such as 50, or cut points, such as 1600, 1800", more=True),
    ] = ""
    most_groups: Annotated[
        int | None,
        Field(ge=1, le=MAX_GROUPS),
        Option("Most groups", "Automatic keeps all of up to 20 groups, and otherwise the largest 12", more=True),
    ] = None
    printed_width: Annotated[float | None, Field(ge=20, le=10_000)] = None

    @property
    def grouping(self) -> GroupingRule:
        ranges = tuple(float(text) for text in self.ranges.split(",") if text)
        return GroupingRule(ranges, self.order == "size", self.order_by, self.most_groups)
