"""The table: a row for each image. Its Placement only orders them, as the browser draws the rows."""

from dataclasses import replace
from typing import Annotated, ClassVar

from ...collection import Collection
from ...options import Option
from ..placement import Placement
from ..view import View
from .montage import MontageView, montage


class TableView(View):
    kind: ClassVar[str] = "table"
    is_seeded: ClassVar[bool] = False

    sort: Annotated[str, Option("Sort by", "A click on a heading does the same", "any")] = "file"
    descending: Annotated[bool, Option("Reverse the order", "Put the highest values first")] = False

    def place(self, collection: Collection) -> Placement:
        order = MontageView(collection=self.collection, sort=self.sort, descending=self.descending, columns=1)
        caption = f"By {collection.table.column(self.sort).label.lower()}" + (", in reverse" if self.descending else "")
        return replace(montage(collection.table, order), caption=caption)
