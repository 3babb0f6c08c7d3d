"""A page that shows one kind of view: its controls, the canvas and the inspector."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from compute.layouts.plots import make_plot
from compute.layouts.view import View
from compute.library.catalogue import get_entry

from . import canvas, inspector, shell
from .controls import Controls
from .widgets import Children, address, empty_state, fold, notice


class PlotPage:
    def __init__(self, path: str, view: type[View], how_to_read: list[Children]) -> None:
        self._path, self._view, self._how_to_read = path, view, how_to_read
        self._controls = Controls(view, view.kind)
        callback(
            output=[Output(canvas.SCENE, "data"), self._controls.column_outputs],
            inputs={
                "options": self._controls.inputs,
                "_reload": Input(canvas.RELOAD, "data"),
                "collection": State("plotted-collection", "data"),
            },
        )(self._show)

    def layout(self, **query: Any) -> Component:
        entry = shell.current_entry(query)
        if entry is None:
            add = dcc.Link("Add your images", href=address("/collections"), className="btn btn-primary")
            nothing = empty_state("images", "There is nothing to plot yet", html.P("The library is empty."), add)
            return shell.page(self._path, query, html.Main(nothing, className="content"))
        problem = None
        try:
            plot = make_plot(self._view.parse({"collection": entry.name} | query))
        except InputError as error:
            plot = make_plot(self._view(collection=entry.name))
            problem = notice(f"The link could not be followed, so this is the default view. {error}")
        controls = self._controls.layout(plot.view, plot.collection.table)
        return shell.page(
            self._path,
            query | {"collection": entry.name},
            shell.sidebar(problem, *controls, fold("How to read this", *self._how_to_read)),
            canvas.layout(),
            inspector.layout(),
            dcc.Store("plotted-collection", data=entry.id),
        )

    def _show(self, options: dict[str, Any], _reload: object, collection: int) -> list[Any]:
        plot = make_plot(self._view.parse(options | {"collection": get_entry(collection).name}))
        return [canvas.show(plot), self._controls.column_choices(plot.collection.table, plot.view)]
