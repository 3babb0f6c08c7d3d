"""Remove the task, with its marks and kept predictions."""

import time

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html, set_props
from dash.development.base_component import Component

from components import jobs
from components.canvas import SCENE, Scene, needs_plot
from components.widgets import dialog
from compute.annotations.marks import describe_task, remove_task
from compute.errors import InputError
from compute.layouts.words.view import AnchoredView
from compute.store.catalogue import get_entry
from compute.store.trash import CAN_BE_UNDONE
from server.sign_in import current_user

from .scene import MARKS_CHANGED


def layout() -> Component:
    confirm = dbc.Button("Remove", id="remove-task", color="danger")
    ask = html.Button("Remove this task", id="ask-remove-task", className="btn btn-sm btn-quiet")
    return html.Div([ask, dialog("task", None, html.P(id="task-text"), confirm)])


needs_plot("ask-remove-task")


@callback(
    Output("task-dialog", "is_open"),
    Output("task-title", "children"),
    Output("task-text", "children"),
    Input("ask-remove-task", "n_clicks"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def ask_to_remove(_clicks: int, scene: Scene) -> tuple[bool, str, str]:
    task = AnchoredView.parse(scene["query"]).task
    if not (summary := describe_task(get_entry(scene["collection"]), task)):
        raise InputError(f"The task “{task}” has no marks.")
    return True, f"Remove the task “{task}”?", f"This removes {summary}, for everyone. {CAN_BE_UNDONE}"


@callback(Input("remove-task", "n_clicks"), State(SCENE, "data"), prevent_initial_call=True)
def remove(_clicks: int, scene: Scene) -> None:
    remove_task(get_entry(scene["collection"]), AnchoredView.parse(scene["query"]).task, current_user())
    set_props("task-dialog", {"is_open": False})
    set_props(MARKS_CHANGED, {"data": time.time()})
    jobs.wake()
