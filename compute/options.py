"""Frozen, validated sets of options, the same from a link, from flags and from Python."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .errors import InputError


@dataclass(frozen=True)
class Option:
    """An annotation that gives a field a control and a flag.

    `source` is what the library offers for it: any column, those that form groups, a filter on columns, features,
    weights for those, or other collections; or that the page writes it. `more` puts its control under "More". A
    number with a `step` gets a slider, one with `presets` a button for each, and `narrow` controls share a line.
    """

    label: str
    help: str
    source: Literal["any", "groups", "filter", "features", "weights", "collections", "page"] | None = None
    more: bool = False
    step: float | None = None
    narrow: bool = False
    presets: tuple[int, ...] = ()

    @property
    def chooses_column(self) -> bool:
        return self.source in ("any", "groups")


def listed_names(text: str) -> tuple[str, ...]:
    """Read names from a line of CSV, each once."""
    rows = csv.reader(io.StringIO(text), skipinitialspace=True)
    return tuple(dict.fromkeys(name.strip() for row in rows for name in row if name))


def _listed(value: object) -> object:
    return listed_names(value) if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
"""As text, a line of CSV: separated by commas, with quotation marks around a name that holds one."""


class Options(BaseModel):
    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid")

    @classmethod
    def options(cls) -> dict[str, Option]:
        fields = cls.model_fields.items()
        return {name: note for name, field in fields for note in field.metadata if isinstance(note, Option)}

    @classmethod
    def parse(cls, values: Mapping[str, object]) -> Self:
        """Build from text or values. Empty ones take their default, and unknown names are ignored."""
        given = {n: value for n, value in values.items() if n in cls.model_fields and value not in (None, "", [])}
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(
                f"The option “{fault['loc'][0]}” is not valid: {fault['msg'].removeprefix('Value error, ')}."
            ) from None

    def query(self) -> dict[str, str]:
        """Return the options that differ from their defaults, as text. `parse` is the inverse."""
        return {name: as_text(value) for name, value in self.model_dump(exclude_defaults=True).items()}


def as_text(value: object) -> str:
    if isinstance(value, tuple):
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(value)
        return line.getvalue()
    return str(value).lower() if isinstance(value, bool) else str(value)
