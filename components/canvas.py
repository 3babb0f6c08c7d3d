"""The Dash side of the canvas, which draws every plot.

The browser's side is assets/js/canvas, and server/canvas.py serves the pixels.
"""

from collections.abc import Iterable
from typing import Any, TypedDict

from dash import Input, Output, State, callback, dcc, html
from dash.development.base_component import Component

from compute.analyses.language import ask_first
from compute.analyses.registry import list_analyses
from compute.analyses.runner import request_analyses
from compute.annotations.selections import load_selection
from compute.layouts.plots import Plot, parse_view, plot_as_seen, sources_awaited
from compute.render.composing import compose
from compute.render.guides import margins
from compute.render.overview import closest_zoom, home_viewport, image_trace
from compute.render.poster import BACKGROUNDS
from compute.render.travelling import can_travel
from compute.sources.registry import source_of
from compute.store.catalogue import Entry, get_entry
from compute.tasks.jobs import list_jobs, start_job
from server.parameters import requested_screen

from . import jobs
from .controls import Controls
from .widgets import Children, address, attributes, empty_state, in_browser, page_link

SCENE, SELECTION, INSPECTED, RELOAD = "scene", "selection", "inspected", "scene-reload"
FIGURE = "scene-figure"
PLOT_STATE = "plot-state"
"""The id of a store that says whether the plot on screen matches the controls. See page/redrawing.js."""

SELECTING = "selecting"
"""The id of a store that is true while a new selection is pending.

Callbacks that change the selection pass `running=WHILE_SELECTING`.
"""

WHILE_SELECTING = [(Output(SELECTING, "data"), True, False)]

COLLECTION, CONTROLS = "plotted-collection", Controls("plot")
_KEYS = (
    "Image canvas. Arrow keys pan, plus and minus zoom, 0 shows everything, "
    "N and P inspect the next and previous image, and Escape clears the selection."
)


class Scene(TypedDict):
    """The description of a plot that the browser gets. The browser fetches the pixels separately.

    `link` holds the parameters for the address bar. `arriving` is true while the results of a web search are still
    coming in. `awaited` names the analyses that are not computed yet, and `stand_in` says what is shown meanwhile.
    If `improving`, the plot is drawn again whenever their job has more results.
    """

    view: str
    query: dict[str, str]
    link: dict[str, str]
    collection: int
    revision: int
    layout: str
    images: int
    hidden: int
    is_blank: bool
    bounds: dict[str, float]
    margins: dict[str, float]
    caption: str
    notes: list[str]
    awaited: list[str]
    stand_in: str
    improving: bool
    summary: dict[str, Any]
    live: bool
    arriving: bool
    travels: bool
    closest: float


def show(plot: Plot, link: dict[str, str], run: str | None) -> Scene:
    """Describe a plot for the browser, and start the jobs that it is waiting for."""
    entry, placement, query = plot.collection.entry, plot.placement, plot.view.query()
    for source in plot.collection.sources:
        job = list_jobs().get(source.entry.id)
        if source.lacks_thumbnails and (job is None or job.state == "done"):
            start_job(source.entry)
    if placement.remarks.first:
        ask_first(entry, placement.remarks.first)
    for source in sources_awaited(plot):
        request_awaited(source.entry, placement.remarks.awaited)
    return Scene(
        view=plot.view.kind,
        query=query | {"run": run} if run else query,
        live=bool(run),
        arriving=source_of(entry).is_transient and (job := list_jobs().get(entry.id)) is not None and job.active,
        link=link,
        travels=can_travel(plot),
        closest=closest_zoom(plot),
        collection=entry.id,
        revision=entry.revision,
        layout=plot.signature,
        images=len(plot.collection.table),
        hidden=plot.hidden,
        is_blank=not len(placement),
        bounds=placement.bounds._asdict(),
        margins=margins(placement)._asdict(),
        caption=placement.caption,
        notes=list(placement.remarks.notes),
        awaited=list(placement.remarks.awaited),
        stand_in=placement.remarks.stand_in,
        improving=placement.remarks.is_improving,
        summary=placement.summary(),
    )


def request_awaited(entry: Entry, names: Iterable[str], *, insist: bool = False) -> None:
    """Ask for a job that computes the named analyses. With `insist`, a cancelled or failed job is started again."""
    analyses = list_analyses(entry)
    request_analyses(entry, [analyses[name] for name in names if name in analyses], insist=insist)
    jobs.wake()


def figure(plot: Plot, selection: str) -> dict[str, Any]:
    """Return a Plotly figure that shows the whole plot as one image trace, at the size of the user's canvas.

    Its `meta` says what the picture was drawn for, and whether originals would add detail.
    """
    screen = requested_screen()
    viewport = home_viewport(plot.placement, screen.width, screen.height)
    frame = compose(plot, viewport, background=BACKGROUNDS[screen.theme], selected=load_selection(selection))
    meta = {
        "region": viewport.region._asdict(),
        "width": screen.width,
        "selection": selection,
        "theme": screen.theme,
        "canSharpen": frame.can_sharpen,
    }
    return {"data": [image_trace(frame.pixels, viewport.region)], "layout": {"meta": meta}}


def plot_of(scene: Scene) -> Plot:
    """Return the plot that a scene describes. Raises StaleError if the server can no longer make that layout."""
    view = parse_view(scene["query"] | {"view": scene["view"]})
    return plot_as_seen(view, revision=scene["revision"], run=scene["query"].get("run"), signature=scene["layout"])


def surface() -> Component:
    """Build the empty element in which the browser draws the plot."""
    return html.Div(id="canvas", className="canvas", tabIndex=0, role="application", **attributes(aria_label=_KEYS))


def stores(selection: str) -> list[Children]:
    """Build the stores that hold a plot page's state, starting with the given selection token."""
    return [
        *map(dcc.Store, (SCENE, FIGURE, INSPECTED, RELOAD, SELECTING)),
        dcc.Store(SELECTION, data=selection),
        dcc.Store(PLOT_STATE, data={"isAsked": True, "isCurrent": False}),
    ]


def needs_plot(*controls: str) -> None:
    """Disable these controls whenever the plot is missing, or is not yet the one that the page's options describe.

    Call it once, on import, for every control whose callback acts on the scene.
    """
    for control in controls:
        in_browser("isPlotOutdated", Output(control, "disabled"), Input(PLOT_STATE, "data"))


in_browser(
    "showScene",
    Input(SCENE, "data"),
    Input(SELECTION, "data"),
    Input(INSPECTED, "data"),
    State(FIGURE, "data"),
)


@callback(
    Output("canvas-empty", "children"),
    Input(SCENE, "data"),
    Input(jobs.COLLECTIONS, "data"),
    prevent_initial_call=True,
)
def explain_emptiness(scene: Scene | None, _collections: object) -> Children:
    """Say why the canvas has no pictures, and what to do about it."""
    if scene and scene["images"] and scene["is_blank"] and scene["awaited"]:
        if scene["view"] == "hexmap":
            return empty_state("hourglass-split", "No results yet", html.P("They appear here as the images are read."))
        return empty_state(
            "hourglass-split", scene["stand_in"], html.P("The plot appears as soon as there are values.")
        )
    if not scene or scene["images"]:
        return None
    if scene["hidden"]:
        return empty_state("funnel", "No images match the filters", html.P("Remove a filter in the controls."))
    job = list_jobs().get(scene["collection"])
    if source_of(get_entry(scene["collection"])).is_transient and not (job and job.active):
        return empty_state("search", "No results", html.P((job and job.message) or "Try fewer or different words."))
    if job and job.active:
        return empty_state("hourglass-split", "Reading the first images", html.P("They appear here as they are ready."))
    reason = (job and job.message) or "None of its files could be read as an image."
    link = page_link("Go to Collections", href=address("/collections"), className="btn btn-primary")
    return empty_state("images", "This collection has no images", html.P(reason), link)
