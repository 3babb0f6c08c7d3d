"""Immutable, validated sets of options, which can be read from a link, from command-line flags or from Python."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .errors import InputError


@dataclass(frozen=True)
class Option:
    """An annotation that gives a field of an `Options` class a control, a flag and a link parameter.

    Attributes:
        label: The text beside the control.
        help: The control's tooltip, which is also the flag's help. The flag of an option with no help is not listed.
        source: Where the choices come from: any column, the columns that can form groups, those and the numbers
            ("panels"), saved selections, features, or other collections.
            A filter and weights have special controls, and "page" means that there is no control.
        more: Whether the control goes under "More".
        step: For a number, the step of a slider that replaces the input box.
        narrow: Whether the control shares a line with its narrow neighbours.
        presets: For a number, the values that get a button each.
        names: For a Literal, the text to show for each of its values, if capitalising them is not enough.
        blank: For a drop-down list, the text of the choice that leaves the option without a value.
    """

    label: str
    help: str
    source: (
        Literal["any", "groups", "panels", "selections", "filter", "features", "weights", "collections", "page"] | None
    ) = None
    more: bool = False
    step: float | None = None
    narrow: bool = False
    presets: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    blank: str = "None"

    @property
    def chooses_column(self) -> bool:
        return self.source in ("any", "groups", "panels")


def listed_names(text: str) -> tuple[str, ...]:
    """Parse a line of CSV into a tuple of names, without repeats."""
    rows = csv.reader(io.StringIO(text), skipinitialspace=True)
    return tuple(dict.fromkeys(name.strip() for row in rows for name in row if name))


def _listed(value: object) -> object:
    return listed_names(value) if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
"""A tuple of names. As text it is a line of CSV, with quotation marks around any name that contains a comma."""


class Options(BaseModel):
    """The base class for a set of options. Each field that has an `Option` annotation gets a control and a flag."""

    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid")

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Return the `Option` annotation of each field that has one, by the field's name."""
        fields = cls.model_fields.items()
        return {name: note for name, field in fields for note in field.metadata if isinstance(note, Option)}

    @classmethod
    def parse(cls, values: Mapping[str, object]) -> Self:
        """Build the options from text or values. Empty values get their default, and unknown names are ignored."""
        given = {n: value for n, value in values.items() if n in cls.model_fields and value not in (None, "", [])}
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            name, reason = str(fault["loc"][0]), fault["msg"].removeprefix("Value error, ")
            if name in cls.options() and (rule := cls._number_rule(name)):
                label = cls.options()[name].label
                also = "" if label.lower() == name else f" ({name})"
                raise InputError(f"“{label}”{also} must be {rule}, not {given[name]}.") from None
            raise InputError(f"The option “{name}” is not valid: {reason}.") from None

    @classmethod
    def number_type(cls, name: str) -> type | None:
        """Return `int` or `float` for an option that holds a number, and None for any other option."""
        annotation = cls.model_fields[name].annotation
        return next((kind for kind in (int, float) if kind is annotation or kind in get_args(annotation)), None)

    @classmethod
    def limits(cls, name: str) -> dict[str, float]:
        """Return the limits of a number option, by pydantic's names for them: "ge", "gt", "le" and "lt"."""
        rules = cls.model_fields[name].metadata
        return {kind: getattr(rule, kind) for rule in rules for kind in ("ge", "gt", "le", "lt") if hasattr(rule, kind)}

    @classmethod
    def _number_rule(cls, name: str) -> str | None:
        """Describe the values that a number option accepts, as in "a whole number from 2 to 300"."""
        if not (kind := cls.number_type(name)):
            return None
        limits, noun = cls.limits(name), "a whole number" if kind is int else "a number"
        if limits.keys() == {"ge", "le"}:
            return f"{noun} from {limits['ge']:,} to {limits['le']:,}"
        phrases = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
        bounds = " and ".join(f"{phrases[limit]} {value:,}" for limit, value in sorted(limits.items()))
        return f"{noun} that is {bounds}" if bounds else noun

    def query(self) -> dict[str, str]:
        """Return the options that differ from their defaults, as text. `parse` is the inverse."""
        return {name: as_text(value) for name, value in self.model_dump(exclude_defaults=True).items()}


def as_text(value: object) -> str:
    """Format an option's value as it is written in a link or a flag."""
    if isinstance(value, tuple):
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(value)
        return line.getvalue()
    return str(value).lower() if isinstance(value, bool) else str(value)
