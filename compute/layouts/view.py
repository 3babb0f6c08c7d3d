"""A view: the options that say how to lay a collection out."""

from typing import ClassVar

from ..library.collection import Table
from ..options import Options
from .placement import Placement


class View(Options):
    kind: ClassVar[str]
    collection: str

    def place(self, table: Table) -> Placement:
        raise NotImplementedError
