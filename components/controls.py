"""Controls made from a set of options."""

from typing import Any, Literal, get_args, get_origin

import dash_bootstrap_components as dbc
from dash import Input, Output, html
from dash.development.base_component import Component

from compute.layouts.ordering import forms_groups
from compute.library.collection import Table
from compute.library.columns import Column
from compute.options import Option, Options

from .widgets import Children, field, fold

_NOTHING = "Nothing"
_ORIGIN_ORDER = ("measure", "metadata", "derived", "file")


class Controls:
    """`prefix` starts the id of each control. A `table` is needed only by options that choose a column."""

    def __init__(self, model: type[Options], prefix: str) -> None:
        self._model, self._prefix = model, prefix
        self._options = model.options()
        self._column_options = [name for name, option in self._options.items() if option.columns]

    @property
    def inputs(self) -> dict[str, Input]:
        return {name: Input(f"{self._prefix}-{name}", "value") for name in self._options}

    @property
    def column_outputs(self) -> list[Output]:
        """The lists of columns, which grow as images and metadata arrive. `column_choices` fills them."""
        return [Output(f"{self._prefix}-{name}", "options") for name in self._column_options]

    def column_choices(self, table: Table, values: Options) -> list[list[dict[str, str]]]:
        return [self._columns(name, table, values) for name in self._column_options]

    def layout(self, values: Options, table: Table | None = None) -> list[Children]:
        controls = {name: self._control(name, option, values, table) for name, option in self._options.items()}
        main = [control for name, control in controls.items() if not self._options[name].more]
        more = [control for name, control in controls.items() if self._options[name].more]
        return [*main, fold("More", *more) if more else None]

    def _control(self, name: str, option: Option, values: Options, table: Table | None) -> Component:
        value, kind, identity = (
            getattr(values, name),
            self._model.model_fields[name].annotation,
            f"{self._prefix}-{name}",
        )
        if option.columns and table is not None:
            chosen = table.column(value).name if value else ""
            columns = dbc.Select(self._columns(name, table, values), chosen, id=identity, placeholder=_NOTHING)
            return field(option.label, columns, option.help)
        if kind is bool:
            return html.Div(dbc.Switch(id=identity, value=value, label=option.label), title=option.help)
        if get_origin(kind) is Literal:
            return segmented(option.label, identity, {c: c.capitalize() for c in get_args(kind)}, value, option.help)
        default = self._model.model_fields[name].default
        hint = "Automatic" if default is None else str(default)
        number = dbc.Input(id=identity, value=value, type="number", step=1, debounce=500, placeholder=hint)
        return field(option.label, number, option.help)

    def _columns(self, name: str, table: Table, values: Options) -> list[dict[str, str]]:
        value, needs_groups = getattr(values, name), self._options[name].columns == "groups"

        def is_offered(column: Column) -> bool:
            is_useful = forms_groups(table, column) if needs_groups else table.distinct_counts[column.name] > 0
            return is_useful or bool(value and column == table.column(value))

        columns = sorted(filter(is_offered, table.columns.values()), key=lambda c: _ORIGIN_ORDER.index(c.origin))
        nothing = [{"label": _NOTHING, "value": ""}] if self._model.model_fields[name].default is None else []
        return nothing + [{"label": column.label, "value": column.name} for column in columns]


def table_option(label: str, identity: str, choices: dict[str, str]) -> Component:
    """Something that a user's table usually shows by itself."""
    automatic = "From the file"
    return field(label, dbc.Select({"": automatic} | choices, "", id=identity, placeholder=automatic))


def decimal_mark(identity: str) -> Component:
    return table_option("Decimal mark", identity, {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"})


def segmented(label: str, identity: str, choices: dict[str, str], value: Any, hint: str | None = None) -> Component:
    """A row of buttons, of which one is chosen."""
    buttons = dbc.RadioItems(
        id=identity,
        options=[{"label": text, "value": choice} for choice, text in choices.items()],
        value=value,
        class_name="segmented",
        input_class_name="btn-check",
        label_class_name="btn",
    )
    return html.Fieldset([html.Legend(label, className="field-label"), buttons], className="field", title=hint)
