"""The dialog that publishes the current view as a static website, with its options, size, progress and download."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update
from dash.development.base_component import Component

from compute.collection import open_collection
from compute.errors import InputError
from compute.publishing.choices import NamedView, SiteOptions, publishable_views, saved_view
from compute.publishing.orders import cancel_order, finished_zip, is_waiting, order_site, plan_site
from compute.store.catalogue import get_entry
from compute.tables.records import offered_columns
from compute.tasks.jobs import list_jobs, start_job
from server.parameters import requested_screen

from . import jobs
from .canvas import COLLECTION, SCENE, SELECTION, Scene
from .controls import as_choices, several
from .widgets import Children, address, dialog, field, notice

OPEN = "open-publishing"
_ORDERS = "site-orders"
"""The id of a store that maps a collection's id to the token of the last site that this browser tab requested."""

_CONTENT = ("columns", "saved", "picture_size", "originals")
_SOURCES = {
    "scene": State(SCENE, "data"),
    "selection": State(SELECTION, "data"),
    "collection": State(COLLECTION, "data"),
}


def layout() -> Component:
    sizes = [{"label": f"{side:,} px", "value": str(side)} for side in (256, 512, 1024, 2048)]
    body = [
        html.P(
            "You get a zip file. Unpack it on any web server, or open its index.html in a browser.", className="outcome"
        ),
        html.Div(
            [
                field("Title", dbc.Input(id="site-heading", maxlength=200)),
                field("Credit line", dbc.Input(id="site-credit", maxlength=1000)),
            ],
            className="field-row",
        ),
        several("Columns to show and search", "site-columns", [], [], "None"),
        several("Saved views to add", "site-saved", [], [], "None"),
        field("Size of the enlarged pictures", dbc.Select(sizes, "1024", id="site-picture_size")),
        dbc.Switch(id="site-originals", label="Include the original files, with their EXIF and GPS data", value=False),
        html.Div(id="site-size", role="status"),
        html.Div(id="site-progress", role="status"),
    ]
    buttons = [
        html.Button("Cancel", id="site-cancel", className="btn btn-quiet", hidden=True),
        html.Button("Publish", id="site-start", className="btn btn-primary"),
    ]
    content = dialog("site", "Publish as a website", html.Div(body, className="stack"), buttons)
    return html.Div([content, dcc.Store(_ORDERS, storage_type="session")], hidden=True)


@callback(Output("site-dialog", "is_open"), Input(OPEN, "n_clicks"), prevent_initial_call=True)
def open_dialog(clicks: int | None) -> bool:
    return bool(clicks)


@callback(
    Output("site-columns", "options"),
    Output("site-saved", "options"),
    Output("site-heading", "placeholder"),
    Input("site-dialog", "is_open"),
    State(COLLECTION, "data"),
    prevent_initial_call=True,
)
def offer_choices(_is_open: bool, key: int) -> tuple[Any, ...]:
    collection = open_collection(key)
    columns = sorted(
        offered_columns(collection.table), key=lambda column: (column.origin != "metadata", column.name != "file")
    )
    return as_choices(columns), list(publishable_views(collection.entry)), collection.entry.name


def _chosen(form: dict[str, Any], scene: Scene, selection: str, collection: int) -> tuple[list[NamedView], SiteOptions]:
    """Return the views to publish and the site's options, from the dialog's form and the plot on screen."""
    query = {**scene["query"], "view": scene["view"], "selection": selection or ""}
    saved = [saved_view(get_entry(collection), name) for name in form["saved"] or []]
    return [NamedView(scene["view"].capitalize(), query), *saved], SiteOptions.parse(
        form | {"theme": requested_screen().theme}
    )


@callback(
    output=[Output("site-size", "children"), Output("site-start", "disabled")],
    inputs={
        "is_open": Input("site-dialog", "is_open"),
        "form": {name: Input(f"site-{name}", "value") for name in _CONTENT},
        **_SOURCES,
    },
    prevent_initial_call=True,
)
def state_size(is_open: bool, form: dict[str, Any], **sources: Any) -> Any:
    """Return a sentence about the size of the site, and whether Publish is disabled."""
    try:
        return [plan_site(*_chosen(form, **sources)).statement(), False] if is_open else [None, True]
    except InputError as error:
        return [notice(str(error), "danger"), True]


@callback(
    output=Output(_ORDERS, "data"),
    inputs={
        "_clicks": [Input("site-start", "n_clicks"), Input("site-cancel", "n_clicks")],
        "form": {name: State(f"site-{name}", "value") for name in ("credit", *_CONTENT)}
        | {"title": State("site-heading", "value")},
        "orders": State(_ORDERS, "data"),
        **_SOURCES,
    },
    prevent_initial_call=True,
)
def start_or_cancel(_clicks: object, form: dict[str, Any], orders: dict[str, str] | None, **sources: Any) -> Any:
    if not ctx.triggered[0]["value"]:
        return no_update
    orders, key = dict(orders or {}), str(sources["collection"])
    if earlier := orders.pop(key, None):
        cancel_order(earlier)
    if ctx.triggered_id == "site-start":
        orders[key] = order_site(get_entry(sources["collection"]), *_chosen(form, **sources))
        jobs.wake()
    return orders


@callback(
    Output("site-progress", "children"),
    Output("site-cancel", "hidden"),
    Output("site-start", "hidden"),
    Input(_ORDERS, "data"),
    Input("site-dialog", "is_open"),
    Input(jobs.COLLECTIONS, "data"),
    State(COLLECTION, "data"),
    prevent_initial_call=True,
)
def show_progress(
    orders: dict[str, str] | None, is_open: bool, _collections: object, collection: int
) -> tuple[Children, bool, bool]:
    token = (orders or {}).get(str(collection))
    if not (token and is_open and (job := list_jobs().get(collection))):
        return None, True, False
    if is_waiting(token) and job.state not in ("failed", "cancelled"):
        if not job.active:  # the site was requested just as the job ended
            start_job(get_entry(job.collection))
        return [jobs.progress_text(collection, job, "site"), jobs.progress_bar(job, "site")], False, True
    if path := finished_zip(token):
        words = f"Download the site that you last published ({max(path.stat().st_size / 2**20, 1):,.0f} MB)"
        return html.A(words, href=address(f"/canvas/sites/{token}.zip"), className="btn btn-quiet"), True, False
    cancel_order(token)
    return notice(job.message, "danger") if job.state in ("failed", "cancelled") else None, True, False
