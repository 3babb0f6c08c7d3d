"""The filters of a plot: a chip for each, and a dialog that adds one."""

import json
from dataclasses import replace
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
import pandas as pd
from dash import ALL, Input, Output, State, callback, ctx, html, no_update, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from compute.collection import open_collection
from compute.collection.filtering import describe_clause, visible_images
from compute.collection.lacking import analyses_behind
from compute.errors import InputError
from compute.tables.columns import CYCLES, Column
from compute.tables.comparisons import is_comparable
from compute.tables.filters import HIDDEN, Clause, each_value, parse_filter, write_filter
from compute.tables.records import offered_columns, show_value
from compute.tables.table import Table
from compute.wording import counted, with_spaces

from .canvas import COLLECTION, CONTROLS
from .controls import as_choices, several
from .widgets import Children, attributes, dialog, field, icon, notice

_TEXT = CONTROLS.identity("filter")
_LISTED_AT_MOST = 1000
_WAYS = ("values", "words", "range")
_EMPTY_FORM = {"values": [], "words": "", "low": "", "high": "", "other": "", "missing": False, "inverse": False}


def layout() -> Component:
    body = [
        field("Column", dbc.Select(id="filter-column")),
        html.Div(several("Is any of", "filter-values", [], [], "Choose values"), id="filter-by-values"),
        html.Div(field("Contains", dbc.Input(id="filter-words")), id="filter-by-words"),
        html.Div(
            html.Div(
                [field("From", dbc.Input(id="filter-low")), field("To", dbc.Input(id="filter-high"))],
                className="field-row",
            ),
            id="filter-by-range",
        ),
        field(
            "Or equals another column",
            dbc.Select(id="filter-other"),
            "Use Exclude below to see the images where they differ",
        ),
        dbc.Switch(id="filter-missing", label="Include missing values", value=False),
        dbc.Switch(id="filter-inverse", label="Exclude the matching images", value=False),
        html.Div(id="filter-problem"),
    ]
    add = html.Button([icon("funnel"), "Add a filter"], id="filter-open", className="btn btn-sm btn-quiet")
    confirm = dbc.Button("Add", id="filter-add", color="primary")
    return html.Div(
        [
            html.Div(id="filter-chips"),
            add,
            dialog("filter", "Filter the images", html.Div(body, className="stack"), confirm),
        ],
        className="filters",
    )


@callback(Output("filter-chips", "children"), Input(_TEXT, "value"), State(COLLECTION, "data"))
def show_chips(text: str, collection: int) -> Children:
    opened, clauses, chips = open_collection(collection), parse_filter(text or ""), []
    if opened.hidden.any() and all(clause.column != HIDDEN for clause in clauses):
        with_copies = json.dumps([_TEXT, write_filter([*clauses, Clause(HIDDEN, "=", ("yes", "no"))])])
        offer = f"Show {counted(int(opened.hidden.sum()), 'hidden copy')}"
        chips.append(html.Button(offer, className="link-button", **attributes(data_preset=with_copies)))
    for clause in dict.fromkeys(clauses):
        words = with_spaces(describe_clause(clause, opened.table))
        label = attributes(aria_label=f"Remove the filter {words}")
        chips.append(
            html.Button(
                [html.Span(words), icon("x")], id=_chip_id(clause), className="filter-chip", title=words, **label
            )
        )
    return chips


def _chip_id(clause: Clause) -> dict[str, str]:
    return {"filter": str(clause).encode().hex()}


@callback(
    Input({"filter": ALL}, "n_clicks"), State({"filter": ALL}, "id"), State(_TEXT, "value"), prevent_initial_call=True
)
def remove_filter(clicks: list[int | None], chips: list[dict[str, str]], text: str) -> None:
    """Remove the filters whose chips were clicked.

    The chips on screen may be older than the filter text, so a chip identifies its clause by content and not by
    position.
    """
    if clicked := [chip for chip, count in zip(chips, clicks, strict=True) if count]:
        kept = [clause for clause in parse_filter(text) if _chip_id(clause) not in clicked]
        set_props(_TEXT, {"value": write_filter(kept)})


@callback(
    Output("filter-dialog", "is_open"),
    Output("filter-column", "options"),
    Output("filter-column", "value"),
    Input("filter-open", "n_clicks"),
    State(COLLECTION, "data"),
    prevent_initial_call=True,
)
def open_dialog(_clicks: int, collection: int) -> tuple[bool, Any, str]:
    columns = offered_columns(open_collection(collection).table)
    first = next((column.name for column in columns if column.kind == "category"), "brightness")
    return True, as_choices(columns), first


def _way(table: Table, name: str) -> str:
    """Return the kind of editor for a filter on this column: "values", "range" or "words"."""
    column = table.column(name)
    if column.kind in ("number", "date"):
        return "values" if column.unit in ("month", "weekday") else "range"
    return "words" if column.kind == "text" else "values"


# These are outputs, and not `set_props`, so that a slow answer for one column cannot land after that for the next.
@callback(
    output={
        "hidden": {way: Output(f"filter-by-{way}", "hidden") for way in _WAYS},
        "options": Output("filter-values", "options"),
        "others": Output("filter-other", "options"),
        "ends": [Output(f"filter-{end}", "placeholder") for end in ("low", "high")],
        "cleared": {name: Output(f"filter-{name}", "value") for name in _EMPTY_FORM},
    },
    inputs={"name": Input("filter-column", "value"), "collection": State(COLLECTION, "data")},
    prevent_initial_call=True,
)
def show_editor(name: str | None, collection: int) -> dict[str, Any]:
    """Show the inputs that suit the chosen column, and clear the form."""
    if not name:
        raise PreventUpdate
    table = open_collection(collection).table
    column, way = table.column(name), _way(table, name)
    set_props("filter-problem", {"children": None})
    return {
        "hidden": {other: other != way for other in _WAYS},
        "options": _commonest(table, column) if way == "values" else [],
        "others": [{"label": "None", "value": ""}, *as_choices(_comparable(table, column))],
        "ends": [_end(end, column) for end in table[column.name].agg(["min", "max"])] if way == "range" else ["", ""],
        "cleared": _EMPTY_FORM,
    }


def _comparable(table: Table, column: Column) -> list[Column]:
    """Return the other columns that this column can be compared with."""
    return [other for other in offered_columns(table) if other != column and is_comparable(column, other)]


def _commonest(table: Table, column: Column) -> list[dict[str, str]]:
    """Return a column's most frequent values as drop-down choices, each with its number of images."""
    _, codes, distinct = each_value(table, column)
    counts = pd.Series(np.bincount(codes, minlength=len(distinct)), distinct)
    counts = counts.sort_values(ascending=False, kind="stable").head(_LISTED_AT_MOST)
    counts = counts.sort_index() if column.unit in CYCLES else counts
    texts = ((show_value(value, column), count) for value, count in counts.items())
    return [{"label": f"{with_spaces(text)} ({count:,})", "value": text} for text, count in texts]


def _end(value: Any, column: Column) -> str:
    """Format the lowest or highest value of a column as a user would type it."""
    if pd.isna(value):  # it has not been computed yet
        return ""
    if column.unit in CYCLES or column.kind == "date":
        return show_value(value, column)
    return f"{value:.6g}" if abs(value) < 1e6 else str(value)


@callback(
    output=Output("filter-problem", "children"),
    inputs={
        "_asked": [
            Input("filter-add", "n_clicks"),
            *(Input(f"filter-{n}", "n_submit") for n in ("words", "low", "high")),
        ],
        "form": {
            n: State(f"filter-{n}", "value")
            for n in ("column", "values", "words", "low", "high", "other", "missing", "inverse")
        },
        "text": State(_TEXT, "value"),
        "collection": State(COLLECTION, "data"),
    },
    prevent_initial_call=True,
)
def add_filter(_asked: object, form: dict[str, Any], text: str | None, collection: int) -> Children:
    """Add the filter from the dialog's form, or return a message that says why it cannot be added."""
    if not ctx.triggered[0]["value"]:
        return no_update
    table = open_collection(collection).table
    way, (low, high, words) = _way(table, form["column"]), ((form[n] or "").strip() for n in ("low", "high", "words"))
    values = {
        "values": form["values"] or [],
        "words": [words] if words else [],
        "range": [f"{low}..{high}"] if low or high else [],
    }[way]
    test = ("!" if form["inverse"] else "") + ("~" if way == "words" and words else "=")
    clause = Clause(form["column"], test, (*values, *([""] if form["missing"] else [])))
    try:
        if form["other"] and clause.values:
            raise InputError("Choose either values or another column, and not both.")
        if form["other"]:
            clause = replace(clause, values=(f"[{form['other']}]",))
        clauses = [*parse_filter(text or ""), clause]
        if not clause.values:
            raise InputError("Choose the values to show.")
        is_known = not analyses_behind(open_collection(collection), [c.column for c in clauses], only_offered=True)
        if is_known and not visible_images(open_collection(collection), clauses).any():
            raise InputError("No images match this filter.")
    except InputError as error:
        return notice(str(error), "danger")
    set_props(_TEXT, {"value": write_filter(clauses)})
    set_props("filter-dialog", {"is_open": False})
    return None
