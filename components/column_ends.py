"""What a plotted measure or phrase means, with its lowest and highest images, by which a user can check it."""

import numpy as np
from dash import Input, Output, callback, html
from dash.development.base_component import Component

from compute.analyses.phrases import PREFIX, ends_of
from compute.collection import Collection
from compute.layouts.plots import parse_view, shown_images
from compute.tables.columns import Column
from compute.tables.explanations import explanation_of
from compute.tables.records import title

from .canvas import SCENE, Scene
from .widgets import Children, address

_AT_EACH_END, _SIDE = 3, 96


def layout() -> Component:
    return html.Div(id="column-ends", className="stack")


@callback(Output("column-ends", "children"), Input(SCENE, "data"), prevent_initial_call=True)
def show_ends(scene: Scene | None) -> Children:
    """Describe the plot's phrases and the measures from the literature. The Statistics page describes any measure."""
    if not scene:
        return None
    view, answer = parse_view(scene["query"] | {"view": scene["view"]}), scene["summary"].get("answer")
    names = [answer["y"], answer["by"]] if answer else view.model_copy(update={"filter": ""}).named_columns()
    shown = shown_images(view.model_copy(update={"beside": ()}), revision=scene["revision"])
    columns = dict.fromkeys(shown.table.column(name) for name in names if shown.table.has_column(name))
    return [
        _ends(shown, c)
        for c in columns
        if c.name.startswith(PREFIX) or (explanation_of(c) and (c.computed_by or answer))
    ]


def _ends(collection: Collection, column: Column) -> Component:
    if about := explanation_of(column):
        words, (low, high) = about.sentence, ("Lowest", "Highest")
    else:
        high, low = (*ends_of(column.name), "least")[:2]
        words = "A language-image model's rating, and not a measurement."
    rows = np.zeros(0, np.int64)
    if column.kind == "number":
        values = collection.table[column.name].to_numpy()
        rows = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    count = min(_AT_EACH_END, len(rows) // 2)
    ends = [
        html.Figure(
            [html.Div([_picture(collection, row) for row in part.tolist()]), html.Figcaption(name)],
            className="column-end",
        )
        for name, part in ((low, rows[:count]), (high, rows[len(rows) - count :]))
        if count
    ]
    heading = html.Strong(f"{column.label}. ") if about else None
    return html.Div([html.P([heading, words], className="outcome"), html.Div(ends, className="column-ends")])


def _picture(collection: Collection, row: int) -> Component:
    source = address(f"/pictures/{collection.entry.id}/{collection.ids[row]}", size=_SIDE, stamp=collection.stamps[row])
    return html.Img(src=source, alt=title(collection.table, row), title=title(collection.table, row))
