"""What a user can say about a table when the file itself leaves it open."""

from dataclasses import dataclass, field
from typing import Literal

from ..columns import ColumnKind

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class TableOptions:
    """How to read a table. None leaves a choice to the evidence in the file. `types` are by column name."""

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    file_column: str | None = None
    types: dict[str, ColumnKind] = field(default_factory=dict)
