"""Show the jobs that are running, and tell a page when the library changes.

assets/js/page/watching.js polls the server and writes to these stores. The poll must not be a Dash callback: Dash holds
back every callback that is downstream of a pending one, so on a slow connection the plots would wait for ever.
"""

import time

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, dcc, html, set_props
from dash.development.base_component import Component

from compute.tasks.jobs import Job
from server.watching import library_state

from .widgets import address, attributes, in_browser, page_link

COLLECTIONS = "library-collections"
"""The id of a store that changes whenever a collection changes. A job's progress does not change it."""

PROGRESS = "library-progress"
"""The id of a store that changes with every step of a running job. Only clientside callbacks may use it."""

_WAKE = "library-wake"


def indicator() -> Component:
    """Build the header's note on running jobs, and the stores that the poll writes to."""
    state = library_state()
    name = html.Span("Running jobs:", className="visually-hidden")  # a narrow header leaves the words out
    parts = [dbc.Spinner(size="sm"), name, html.Span(id="jobs-words"), html.Small(id="jobs-percent")]
    return html.Div(
        [
            html.Div(page_link(parts, href=address("/collections")), id="jobs", hidden=True),
            dcc.Store(COLLECTIONS, data=state["collections"]),
            dcc.Store(PROGRESS, data=state["jobs"]),
            dcc.Store(_WAKE),
        ],
        className="jobs",
    )


def wake() -> None:
    """Make the browser poll the library now. Call it from a callback that changed the library."""
    set_props(_WAKE, {"data": time.time()})


def progress_text(collection: int, job: Job | None, place: str) -> Component:
    """Build a line of text that follows a collection's job. `place` makes its id unique on the page."""
    return html.Span(job.description if job and job.active else "", id={"job-text": collection, "in": place})


def progress_bar(job: Job, place: str) -> Component:
    """Build a bar that follows the progress of a job."""
    is_unknown, identity = job.percent is None, {"job-bar": job.collection, "in": place}
    bar = dbc.Progress(id=identity, value=100 if is_unknown else job.percent, animated=is_unknown)
    return html.Div(bar, **attributes(aria_hidden="true"))


in_browser("pollNow", Input(_WAKE, "data"), prevent_initial_call=True)
in_browser(
    "summariseJobs",
    Output("jobs", "hidden"),
    Output("jobs", "title"),
    Output("jobs-words", "children"),
    Output("jobs-percent", "children"),
    Input(PROGRESS, "data"),
)
in_browser(
    "showProgress",
    Input(PROGRESS, "data"),
    State({"job-text": ALL, "in": ALL}, "id"),
    State({"job-bar": ALL, "in": ALL}, "id"),
    State({"job-cover": ALL}, "id"),
    prevent_initial_call=True,
)
