"""Plotly figures as plain dictionaries, which are far quicker to build than graph objects.

Backgrounds are clear and assets/figures.css colours the text and the grid, so one figure suits both themes.
"""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from .widgets import icon_button

Figure = dict[str, Any]
Span = tuple[float | None, float | None, float | None]
"""A value with the low and high ends of its error bar."""

ACCENT, SECOND, GUIDE = "#4c9aff", "#e8963a", "#8c8c8c"
_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif'


def plain(text: str) -> str:
    """Escape a user's text for a Plotly label, which would otherwise read it as markup."""
    return escape(text, quote=False).replace("%{", "%&#123;")


def axis(title: str | None = None, **settings: Any) -> dict[str, Any]:
    """Return the settings of a Plotly axis in the dashboard's style, overridden by `settings`."""
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 12}},
        "ticklabelstandoff": 3,
        "tickfont": {"size": 11},
        "zeroline": False,
        "automargin": True,
        "gridcolor": GUIDE,
    } | settings


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    """Return a Plotly figure in the dashboard's style, with `layout` overriding the defaults."""
    base = {
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"family": _FONT, "size": 12},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
    }
    return {"data": traces, "layout": base | layout}


def ranges_figure(
    labels: list[str],
    series: Mapping[str, Sequence[Span]],
    colours: Mapping[str, str],
    scale: dict[str, Any],
    title: str | None = None,
    **layout: Any,
) -> Figure:
    """Return a chart of points with error bars: one point for each label in each series.

    `scale` holds the settings of the y axis, and `title` is the title of the x axis.
    """

    def reach(spans: Sequence[Span], end: int) -> list[float | None]:
        ends = ((span[0], span[end]) for span in spans)
        return [None if value is None or limit is None else abs(limit - value) for value, limit in ends]

    traces = [
        {
            "x": labels,
            "y": [span[0] for span in spans],
            "name": name.capitalize(),
            "mode": "markers",
            "offsetgroup": name,
            "marker": {"color": colours[name], "size": 8},
            "error_y": {
                "symmetric": False,
                "arrayminus": reach(spans, 1),
                "array": reach(spans, 2),
                "color": colours[name],
                "thickness": 1.5,
            },
            "yhoverformat": ".3f",
        }
        for name, spans in series.items()
    ]
    # Plotly would stretch the axis of grouped points to zero, as for bars.
    known = [value for spans in series.values() for span in spans for value in span if value is not None] or [0]
    margin = max(0.12 * (max(known) - min(known)), 0.01)
    scale = {"range": [min(known) - margin, max(known) + margin]} | scale
    x_axis = axis(title, type="category", showgrid=False)
    return figure(traces, xaxis=x_axis, yaxis=scale, scattermode="group", scattergap=0.6, **layout)


def graph(content: Figure | None = None, *, height: int | str, **properties: Any) -> Component:
    config: Any = {"displayModeBar": False, "showTips": False}
    content = content or figure([], xaxis={"visible": False}, yaxis={"visible": False})
    return dcc.Graph(figure=content, config=config, responsive=True, style={"height": height}, **properties)


def chart(content: Figure | None = None, *, height: int | str, **properties: Any) -> Component:
    """Build a graph with an export button. The page must also contain the dialog from `figure_export`."""
    button = icon_button("download", "Export this chart")
    return html.Div([graph(content, height=height, **properties), button], className="exportable")
