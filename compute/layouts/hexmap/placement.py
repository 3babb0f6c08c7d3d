"""The Placement of a search's results."""

from dataclasses import dataclass

from ...tables.table import Table
from ..placement import Placement


@dataclass(frozen=True, eq=False)
class ResultPlacement(Placement):
    """A Placement of a search's results.

    Its `details` have each result's `rank` and `why` it matched. On the map they also have `cell` and `count`.
    """

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        size = self.group_size(glyph)
        lines = [f"Stands for {size:,} images: click to open" if size > 1 else "", self._reason(glyph)]
        return [line for line in lines if line]

    def inspected(self, glyph: int) -> dict[str, object]:
        cell = int(self.details["cell"][glyph]) if "cell" in self.details else None
        return {"cell": cell, "note": self._reason(glyph)}

    def _reason(self, glyph: int) -> str:
        reason = self.details["why"][glyph]
        return reason and f"Result {self.details['rank'][glyph]:,}: {reason}"
