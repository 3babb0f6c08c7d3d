"""The controls of a view, made from its options."""

from typing import Any, Literal, get_args, get_origin

import dash_bootstrap_components as dbc
from dash import Input, Output, html
from dash.development.base_component import Component

from compute.layouts.ordering import forms_groups
from compute.layouts.view import Option, View
from compute.library.collection import Table
from compute.library.columns import Column

from .widgets import Children, field, fold

_NOTHING = "Nothing"
_ORIGIN_ORDER = ("measure", "metadata", "derived", "file")


class Controls:
    def __init__(self, view: type[View]) -> None:
        self._view = view
        self._options = view.options()
        self._column_options = {name: option for name, option in self._options.items() if option.columns}

    @property
    def inputs(self) -> dict[str, Input]:
        return {name: Input(self._id(name), "value") for name in self._options}

    @property
    def column_outputs(self) -> list[Output]:
        """The lists of columns, which grow as images and metadata arrive. `column_choices` fills them."""
        return [Output(self._id(name), "options") for name in self._column_options]

    def column_choices(self, table: Table, view: View) -> list[list[dict[str, str]]]:
        return [self._columns(name, table, view) for name in self._column_options]

    def layout(self, view: View, table: Table) -> list[Children]:
        controls = {name: self._control(name, option, view, table) for name, option in self._options.items()}
        main = [control for name, control in controls.items() if not self._options[name].more]
        more = [control for name, control in controls.items() if self._options[name].more]
        return [*main, fold("More", *more) if more else None]

    def _id(self, name: str) -> str:
        return f"{self._view.kind}-{name}"

    def _control(self, name: str, option: Option, view: View, table: Table) -> Component:
        value, kind, identity = getattr(view, name), self._view.model_fields[name].annotation, self._id(name)
        if option.columns:
            chosen = table.column(value).name if value else ""
            columns = dbc.Select(self._columns(name, table, view), chosen, id=identity, placeholder=_NOTHING)
            return field(option.label, columns, option.help)
        if kind is bool:
            return html.Div(dbc.Switch(id=identity, value=value, label=option.label), title=option.help)
        if get_origin(kind) is Literal:
            return segmented(option.label, identity, {c: c.capitalize() for c in get_args(kind)}, value, option.help)
        number = dbc.Input(id=identity, value=value, type="number", step=1, debounce=400, placeholder="Automatic")
        return field(option.label, number, option.help)

    def _columns(self, name: str, table: Table, view: View) -> list[dict[str, str]]:
        value, needs_groups = getattr(view, name), self._options[name].columns == "groups"

        def is_offered(column: Column) -> bool:
            is_useful = forms_groups(table, column) if needs_groups else table.distinct_counts[column.name] > 0
            return is_useful or bool(value and column == table.column(value))

        columns = sorted(filter(is_offered, table.columns.values()), key=lambda c: _ORIGIN_ORDER.index(c.origin))
        nothing = [{"label": _NOTHING, "value": ""}] if self._view.model_fields[name].default is None else []
        return nothing + [{"label": column.label, "value": column.name} for column in columns]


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
