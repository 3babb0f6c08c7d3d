"""Bars that show how the selected images differ from the rest of the collection."""

import numpy as np
from dash import Input, State, callback, html
from dash.development.base_component import Component

from compute.analyses.concepts import CONCEPTS
from compute.analyses.registry import EMBEDDING, get_feature
from compute.analyses.runner import request_analyses
from compute.collection import Collection
from compute.store.catalogue import get_entry
from compute.tables.differences import Difference, differences
from compute.wording import counted, with_spaces

from .. import jobs
from ..canvas import SCENE, Scene
from ..widgets import Children, attributes

_SECTIONS = {"By metadata": ("metadata", "result", "file"), "By concept": ("concept",), "By measure": ("measure",)}
_SHOWN, _LEAST_EFFECT, _FEW = 5, 0.1, 10


def layout(collection: Collection, chosen: np.ndarray) -> Children:
    """Build the comparison. `chosen` is a boolean mask over the collection's rows."""
    count = int(chosen.sum())
    if chosen.all():
        return html.P("Every image is selected, so there is no rest to compare with.", className="outcome mt-3")
    all_differences, parts = differences(collection.table, chosen), []
    for heading, origins in _SECTIONS.items():
        in_section = [difference for difference in all_differences if difference.column.origin in origins]
        rows = [_row(difference) for difference in in_section if _is_telling(difference)][:_SHOWN]
        body: Children = (
            html.Div(rows, className="differences") if rows else html.P("No clear difference.", className="outcome")
        )
        if not in_section and origins == ("concept",):
            body = html.Button(
                "Detect concepts such as people or animals", id="want-concepts", className="link-button aside-link"
            )
        parts.append(html.Section([html.H3([heading, html.Small("selected, others") if rows else None]), body]))
    caveat = (
        f"The selection is compared with the other {counted(len(chosen) - count, 'image')}. The numbers are medians "
        "or percentages, and a full bar means that the two sets do not overlap. Expect a difference in whatever the "
        "plot is arranged by."
    ) + (" With so few images, differences may be due to chance." if count < _FEW else "")
    return [*parts, html.P(caveat, className="outcome mt-3")]


def _is_telling(difference: Difference) -> bool:
    """Return whether a difference is large enough to be worth showing."""
    return abs(difference.effect) >= _LEAST_EFFECT and difference.inside != difference.outside


def _row(difference: Difference) -> Component:
    label = difference.column.label.removeprefix("Concept: ")
    name = label if difference.value is None else f"{label}: {with_spaces(difference.value)}"
    words = ("lower", "higher") if difference.value is None else ("rarer", "more common")
    size = f"{words[difference.effect > 0]}, {difference.effect:+.2f}"
    bar = html.Span(
        style={"--effect": round(difference.effect, 3)},
        className="effect",
        role="img",
        title=size,
        **attributes(aria_label=size),
    )
    return html.Div([html.Span(name, title=name), bar, html.Strong(difference.inside), html.Span(difference.outside)])


@callback(Input("want-concepts", "n_clicks"), State(SCENE, "data"), prevent_initial_call=True)
def compute_concepts(clicks: int | None, scene: Scene) -> None:
    if clicks:
        entry = get_entry(scene["collection"])
        request_analyses(entry, [get_feature(entry, EMBEDDING), get_feature(entry, CONCEPTS)], insist=True)
        jobs.wake()
