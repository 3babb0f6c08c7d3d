"""The view of a statistical question."""

from dataclasses import replace
from typing import ClassVar

from ...collection import Collection
from ..placement import Placement, Remarks
from .answering import answer_question, measures_of
from .drawing import lay_out
from .options import StatsOptions


class StatsView(StatsOptions):
    """A number by groups, a trend, or two categories, with the summary drawn over the images."""

    kind: ClassVar[str] = "stats"
    has_print_layout: ClassVar[bool] = True
    work: ClassVar[str] = "Working out the statistics"

    def collections(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.collection, *self.beside]))

    def optional_columns(self, collection: Collection) -> list[str]:
        return [] if self.y else [column.name for column in measures_of(collection)]

    def place(self, collection: Collection) -> Placement:
        data, answer = answer_question(collection, self)
        placement = lay_out(collection.table, data, answer, self.printed_width)
        return replace(placement, remarks=Remarks(tuple(answer["warnings"])))
