"""Frozen, validated sets of options, the same from a link, from flags and from Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from .errors import InputError


@dataclass(frozen=True)
class Option:
    """Annotates a field, which then gets a control and a flag.

    `columns` makes it a choice among the collection's columns: any, or those that form groups.
    `more` puts its control under "More".
    """

    label: str
    help: str
    columns: Literal["any", "groups"] | None = None
    more: bool = False


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def options(cls) -> dict[str, Option]:
        fields = cls.model_fields.items()
        return {name: note for name, field in fields for note in field.metadata if isinstance(note, Option)}

    @classmethod
    def parse(cls, values: Mapping[str, object]) -> Self:
        """Build from text or values. Empty ones take their default, and unknown names are ignored."""
        given = {name: value for name, value in values.items() if name in cls.model_fields and value not in (None, "")}
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"The option “{fault['loc'][0]}” is not valid: {fault['msg']}.") from None

    def query(self) -> dict[str, str]:
        """The options that differ from their defaults, as text. `parse` is the inverse."""
        changed = self.model_dump(exclude_defaults=True)
        return {name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in changed.items()}
