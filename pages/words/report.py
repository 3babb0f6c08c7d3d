"""The Results dialog: the classifier's accuracy, and its predictions as a file or as columns."""

import time
from typing import Any

import dash_bootstrap_components as dbc
import pandas as pd
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from components import jobs
from components.canvas import SCENE, Scene, needs_plot
from components.controls import as_choices
from components.widgets import Children, dialog, field, notice
from compute.errors import InputError
from compute.layouts.scales.ordering import forms_groups
from compute.layouts.words.confusion import confusion
from compute.layouts.words.layout import STAND_IN, AnchoredMap
from compute.store.digests import bytes_digest
from compute.tables.records import offered_columns
from compute.wording import counted, with_spaces
from server.sign_in import current_user

from .scene import canvas_address, map_of

_SHOWN, _OUTDATED = "reported-predictions", "report-outdated"
_CHANGED = "Nothing was saved, because the marks or the images have changed. These are the new results."


def layout() -> Component:
    body = [
        html.Div(id="report-summary"),
        field("Compare with a column of true labels", dbc.Select(id="truth", placeholder="None")),
        html.Div(id="confusion"),
        *map(dcc.Store, (_SHOWN, _OUTDATED)),
    ]
    buttons = [
        html.Div(id="report-kept", className="outcome me-auto", role="status"),
        html.A("Predictions (CSV)", id="predictions-csv", className="btn btn-quiet"),
        dbc.Button("Save as columns", id="keep-predictions", color="primary"),
    ]
    button = html.Button("Results", id="open-report", className="btn btn-sm btn-quiet")
    return html.Div(
        [button, dialog("report", "How good is the classifier?", html.Div(body, className="stack"), buttons, "lg")]
    )


needs_plot("open-report")


@callback(
    Output("report-dialog", "is_open"),
    Output("report-summary", "children"),
    Output("truth", "options"),
    Output("truth", "value"),
    Output("predictions-csv", "href"),
    Output("keep-predictions", "disabled"),
    Output("report-kept", "children"),
    Output(_SHOWN, "data"),
    Input("open-report", "n_clicks"),
    Input(_OUTDATED, "data"),
    State(SCENE, "data"),
    State("truth", "value"),
    prevent_initial_call=True,
)
def open_report(_clicks: int, _outdated: object, scene: Scene, truth: str | None) -> tuple[Any, ...]:
    words = map_of(scene)
    if scene["awaited"]:
        return True, notice(STAND_IN), [], "", None, True, None, None
    if not words.can_judge:
        return True, notice("Mark images in two classes first."), [], "", None, True, None, None
    table, accuracy = words.collection.table, words.classifier.cross_validated_accuracy()
    columns = [column for column in offered_columns(table) if forms_groups(table, column) and column.origin != "result"]
    counts = ", ".join(f"{count:,} “{name}”" for name, count in words.predictions()["predicted"].value_counts().items())
    check = (
        "Cross-validation needs two marks in each class."
        if accuracy is None
        else f"When some of your marks are held back and predicted from the others, {accuracy:.0%} come out right "
        "(cross-validated balanced accuracy). Expect less if you marked only easy cases, and more if only hard ones."
    )
    names = [column.name for column in columns]
    truth = next((name for name in (truth, "folder") if name in names), "")
    link = canvas_address(scene, "predictions.csv")
    summary, outcome = (
        [html.P(html.Strong(f"Predicted: {counts}")), html.P(check)],
        _CHANGED if ctx.triggered_id == _OUTDATED else None,
    )
    return True, summary, as_choices(columns), truth, link, False, outcome, _signature(words)


def _signature(words: AnchoredMap) -> str:
    """Return a hash of the current predictions, to detect that they changed while the dialog was open."""
    return bytes_digest(words.predictions().to_csv().encode(errors="replace")).hex()


@callback(Output("confusion", "children"), Input("truth", "value"), State(SCENE, "data"), prevent_initial_call=True)
def show_confusion(truth: str, scene: Scene) -> Children:
    if not truth:
        return None
    counts, accuracy = confusion(map_of(scene), truth)
    head = html.Tr([html.Th("Unmarked images"), *(html.Th(f"Predicted “{name}”") for name in counts.columns)])
    rows = [
        html.Tr([html.Th(with_spaces(str(name)), scope="row"), *map(_cell, [row] * len(row), row)])
        for name, row in counts.iterrows()
    ]
    meaning = "Each true label counts as the class that you marked its images as most often, or else as “out”"
    return [
        html.Table([html.Thead(head), html.Tbody(rows)], className="table table-sm confusion"),
        None if accuracy is None else html.P(f"Balanced accuracy is {accuracy:.2f}. {meaning}.", className="outcome"),
    ]


def _cell(row: pd.Series, count: int) -> Component:
    return html.Td(f"{count:,}", style={"background": f"rgba(var(--accent-rgb), {0.45 * count / row.sum():.2f})"})


@callback(
    Output("report-kept", "children", allow_duplicate=True),
    Input("keep-predictions", "n_clicks"),
    State(SCENE, "data"),
    State(_SHOWN, "data"),
    prevent_initial_call=True,
)
def keep(_clicks: int, scene: Scene, shown: str) -> Any:
    """Save the predictions that the dialog shows as columns. If they have changed since, show the new ones instead."""
    if scene["awaited"]:  # the words may be ready by now, but these are not the predictions that the user saw
        raise InputError(STAND_IN)
    words = map_of(scene)
    if _signature(words) != shown:
        set_props(_OUTDATED, {"data": time.time()})
        return no_update
    replaced = words.keep_predictions(current_user())
    jobs.wake()
    sentences = [f"Every page now has “{words.view.task} (predicted)” for {counted(len(words.ids), 'image')}."]
    if scene["hidden"]:
        sentences.append("Images outside the filter keep their earlier predictions.")
    if replaced:
        sentences.append(
            f"This changed {replaced:,} of them, whose earlier values are under “Recently removed” on Collections."
        )
    return " ".join(sentences)
