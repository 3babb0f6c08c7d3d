"""Plotly figures as plain dictionaries, which are far quicker to build than graph objects.

Backgrounds are clear and assets/figures.css colours the text and the grid, so one figure suits both themes.
"""

import html
from typing import Any

from dash import dcc
from dash.development.base_component import Component

Figure = dict[str, Any]

ACCENT, SECOND, GUIDE = "#4c9aff", "#e8963a", "#8c8c8c"
_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif'


def plain(text: str) -> str:
    """A user's text for a Plotly label, which would otherwise read it as markup."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def axis(title: str | None = None, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8},
        "zeroline": False,
        "automargin": True,
        "gridcolor": GUIDE,
    } | settings


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    base = {
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"family": _FONT, "size": 12},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
    }
    return {"data": traces, "layout": base | layout}


def graph(content: Figure | None = None, *, height: int | str, **properties: Any) -> Component:
    config: Any = {"displayModeBar": False, "showTips": False}
    content = content or figure([], xaxis={"visible": False}, yaxis={"visible": False})
    return dcc.Graph(figure=content, config=config, responsive=True, style={"height": height}, **properties)
