"""Build a page's controls from the fields of an `Options` class."""

import json
from typing import Any, Literal, get_args, get_origin

import dash_bootstrap_components as dbc
from dash import ALL, Input, State, dcc, html, set_props
from dash.development.base_component import Component

from compute.analyses.registry import list_features
from compute.annotations.selections import named_selections
from compute.collection import Collection
from compute.layouts.scales.ordering import forms_groups
from compute.options import Option, Options, as_text
from compute.store.catalogue import list_entries
from compute.tables.columns import Column
from compute.tables.explanations import explanation_of
from compute.tables.records import offered_columns
from compute.tables.table import Table

from .widgets import Children, attributes, field, fold

Choices = list[dict[str, str]]

PHRASE_BUTTON = "phrase-for"
"""The key in the id of the button beside an axis control. `components.phrases` answers it."""

_AS_TEXT = ("filter", "weights", "page")
_LONGEST_SEGMENTS = 27
"""The most characters that fit into a row of buttons. Longer choices get a drop-down list."""


class Controls:
    """Builds and reads the controls of one page. A collection is needed only for options that have a `source`."""

    def __init__(self, page: str) -> None:
        self._page = page

    def identity(self, name: Any) -> dict[str, Any]:
        """Return the Dash id of the control for the option `name`."""
        return {"control": self._page, "name": name}

    @property
    def inputs(self) -> dict[str, Any]:
        """The callback inputs that stand for all the controls. Pass what the callback receives to `read`."""
        return {"values": Input(self.identity(ALL), "value"), "controls": State(self.identity(ALL), "id")}

    @staticmethod
    def read(given: dict[str, Any]) -> dict[str, Any]:
        """Return the controls' values by option name, from what a callback received for `inputs`."""
        return {control["name"]: value for control, value in zip(given["controls"], given["values"], strict=True)}

    def layout(self, values: Options, collection: Collection | None = None, **after: Children) -> list[Children]:
        """Build a control for each option, set to `values`.

        `after` gives extra components to put below an option's control, by the option's name. Filters and weights have
        only a hidden control, so their visible part is given this way.
        """
        main: list[Children] = []
        more: list[Children] = []
        line: Any = None
        for name, option in sorted(values.options().items(), key=lambda item: item[1].source == "filter"):
            controls, control = more if option.more else main, self._control(name, option, values, collection)
            if option.narrow and (not controls or controls[-2] is not line):
                line = html.Div([], className="field-row narrow")
                controls += [line, None]
            if option.narrow:
                line.children.append(control)
                controls[-1] = after.get(name)
            else:
                controls += [control, after.get(name)]
        return [*main, fold("More", *more) if more else None]

    def refresh_choices(self, values: Options, collection: Collection) -> None:
        """Update the drop-down lists from a callback, because new columns and features may have arrived."""
        for name, option in values.options().items():
            if option.source not in (None, *_AS_TEXT):
                set_props(self.identity(name), {"options": _choices(name, option, values, collection)})

    def _control(self, name: str, option: Option, values: Options, collection: Collection | None) -> Component:
        value, declared, identity = getattr(values, name), type(values).model_fields[name], self.identity(name)
        if option.source in _AS_TEXT:
            return dcc.Input(id=identity, value="" if value is None else as_text(value), style={"display": "none"})
        if option.source and collection is not None:
            choices = _choices(name, option, values, collection)
            if not isinstance(value, tuple):
                chosen = collection.table.column(value).name if value and option.chooses_column else value or ""
                control = field(
                    option.label, dbc.Select(choices, chosen, id=identity, placeholder=option.blank), option.help
                )
                is_axis = option.source == "any" and declared.default is not None
                return html.Div([control, _phrase_button(name, option)], className="axis-field") if is_axis else control
            return several(option.label, identity, choices, list(value), option.blank, option.help)
        if declared.annotation is bool:
            return html.Div(dbc.Switch(id=identity, value=value, label=option.label), title=option.help)
        if get_origin(declared.annotation) is Literal:
            choices_by_value = get_args(declared.annotation)
            texts = option.names or [choice.capitalize() for choice in choices_by_value]
            words = dict(zip(choices_by_value, texts, strict=True))
            if sum(map(len, texts)) > _LONGEST_SEGMENTS:
                choices = [{"label": text, "value": choice} for choice, text in words.items()]
                return field(option.label, dbc.Select(choices, value, id=identity), option.help)
            return segmented(option.label, identity, words, value, option.help)
        if option.step:
            low, high = (values.limits(name)[end] for end in ("ge", "le"))
            slider = dbc.Input(
                id=identity, value=value, type="range", min=low, max=high, step=option.step, debounce=150
            )
            return field(option.label, slider, option.help)
        if declared.annotation is str:
            return field(option.label, dbc.Input(id=identity, value=value, debounce=True), option.help)
        hint = ("Automatic" if not option.narrow else "") if declared.default is None else str(declared.default)
        number = number_input(identity, value, is_whole=values.number_type(name) is int, placeholder=hint)
        if option.presets:
            buttons = [
                html.Button(
                    preset, className="btn btn-sm btn-quiet", **attributes(data_preset=json.dumps([identity, preset]))
                )
                for preset in option.presets
            ]
            return html.Div([field(option.label, number, option.help), *buttons], className="presets")
        return field(option.label, number, option.help)


def _phrase_button(name: str, option: Option) -> Component:
    hint = f"Make “{option.label}” from your own words, such as stormy against calm"
    return html.Button("Use a phrase", id={PHRASE_BUTTON: name}, className="link-button", title=hint)


def number_input(identity: Any, value: object, *, is_whole: bool, **properties: Any) -> Component:
    """Build an input box for a number, which its callback must check.

    The box has no limits and no step, because the browser would report a number that breaks them as an empty box.
    The option would then go back to its default with no explanation.
    """
    properties = {"debounce": 500, "inputmode": "numeric" if is_whole else None} | properties
    return dbc.Input(id=identity, value=value, type="number", step="any", **properties)


def _choices(name: str, option: Option, values: Options, collection: Collection) -> Choices:
    table, value = collection.table, getattr(values, name)
    none_choice = [{"label": option.blank, "value": ""}] if type(values).model_fields[name].default is None else []
    if option.source == "collections":
        return none_choice + [
            {"label": other.name, "value": other.name} for other in list_entries() if other.id != collection.entry.id
        ]
    if option.source == "selections":
        return [{"label": text, "value": text} for text in dict.fromkeys([*named_selections(collection.entry), *value])]
    if option.source == "features":
        return none_choice + feature_choices(collection)
    columns = [c for c in offered_columns(table) if option.source == "any" or forms_groups(table, c)]
    if option.source == "panels":
        columns += [c for c in offered_columns(table) if c.kind in ("number", "date") and c not in columns]
    if value and table.column(value) not in columns:
        columns.append(table.column(value))
    return none_choice + _explained(columns)


def column_choices(table: Table) -> Choices:
    return _explained(offered_columns(table))


def _explained(columns: list[Column]) -> Choices:
    """Return choices whose tooltips explain the built-in measures."""
    explanations = map(explanation_of, columns)
    return [
        choice | ({"title": about.sentence} if about else {})
        for choice, about in zip(as_choices(columns), explanations, strict=True)
    ]


def feature_choices(collection: Collection) -> Choices:
    """Return the drop-down choices for a feature: the collection's features, and then its numeric columns."""
    features = list_features(collection.entry)
    numbers = [c for c in offered_columns(collection.table) if c.kind in ("number", "date")]
    numbers = [c for c in numbers if not {c.name, c.computed_by} & features.keys()]
    return as_choices([*features.values(), *numbers])


def as_choices(things: list[Any]) -> Choices:
    """Return drop-down choices for columns or features, which all have a `label` and a `name`."""
    return [{"label": thing.label, "value": thing.name} for thing in things]


def table_option(label: str, identity: str, choices: dict[str, str]) -> Component:
    """Build a drop-down list for a table-reading option that is normally detected from the file."""
    automatic = "Automatic"
    return field(label, dbc.Select({"": automatic} | choices, "", id=identity, placeholder=automatic))


def decimal_mark(identity: str) -> Component:
    return table_option("Decimal separator", identity, {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"})


def several(
    label: str, identity: Any, choices: Any, value: list[str], empty: str, hint: str | None = None
) -> Component:
    """Build a labelled drop-down list that allows several choices. `empty` is shown while nothing is chosen."""
    dropdown = dcc.Dropdown(choices, value, id=identity, multi=True, placeholder=empty, clearable=False, maxHeight=320)
    return html.Fieldset([html.Legend(label, className="field-label"), dropdown], className="field", title=hint)


def segmented(label: str, identity: Any, choices: dict[str, str], value: Any, hint: str | None = None) -> Component:
    """Build a labelled row of buttons, of which exactly one is chosen."""
    buttons = dbc.RadioItems(
        id=identity,
        options=[{"label": text, "value": choice} for choice, text in choices.items()],
        value=value,
        class_name="segmented",
        input_class_name="btn-check",
        label_class_name="btn",
    )
    return html.Fieldset([html.Legend(label, className="field-label"), buttons], className="field", title=hint)
