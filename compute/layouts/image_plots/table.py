"""The view of the Table page. Its Placement only gives the order of the rows, which the browser draws."""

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

    sort: Annotated[str, Option("Sort by", "You can also click a column heading", "any")] = "file"
    descending: Annotated[bool, Option("Sort descending", "Put the highest values first")] = False

    def place(self, collection: Collection) -> Placement:
        order = MontageView(collection=self.collection, sort=self.sort, descending=self.descending, columns=1)
        caption = f"Sorted by {collection.table.column(self.sort).label.lower()}" + (
            ", descending" if self.descending else ""
        )
        return replace(montage(collection.table, order), caption=caption)
