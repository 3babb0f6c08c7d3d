"""The dialog that shows the top of the dendrogram, and which of its merges the map currently applies."""

from typing import Any

from dash import Input, Output, State, callback, html, set_props
from dash.development.base_component import Component

from components import figures
from components.canvas import CONTROLS, SCENE, Scene, needs_plot
from components.widgets import dialog, in_browser

from .scene import map_of, thumbnail

_LEAVES = 30


def layout() -> Component:
    hint = "The top branches and their sizes. Blue branches are merged on the map. Click a fork to cut there."
    body = [figures.graph(id="dendrogram", height=420), html.P(hint, className="outcome")]
    button = html.Button("Dendrogram", id="open-tree", className="btn btn-sm btn-quiet")
    return html.Div([button, dialog("tree", "How similar images are grouped", body, size="xl")])


needs_plot("open-tree")


@callback(
    Output("tree-dialog", "is_open"),
    Output("dendrogram", "figure"),
    Input("open-tree", "n_clicks"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def show_tree(_clicks: int, scene: Scene) -> tuple[bool, figures.Figure]:
    words = map_of(scene)
    tree = words.bags.tree
    (leaves, sizes, forks), taken = tree.top(_LEAVES), tree.cut(*words.cut)
    floor = max((fork.similarity for fork in forks), default=0) * 1.15 + 0.01
    traces: list[dict[str, Any]] = [
        {
            "x": [fork.left[0], fork.left[0], fork.right[0], fork.right[0]],
            "y": [min(height, floor) for height in (fork.left[1], fork.similarity, fork.similarity, fork.right[1])],
            "mode": "lines",
            "line": {"color": figures.ACCENT if taken[fork.step] else figures.GUIDE, "width": 1.5},
            "hoverinfo": "skip",
        }
        for fork in forks
    ]
    joints = {"x": [(fork.left[0] + fork.right[0]) / 2 for fork in forks], "y": [fork.similarity for fork in forks]}
    traces.append(
        joints | {"mode": "markers", "marker": {"color": figures.GUIDE}, "hovertemplate": "%{y:.3f}<extra></extra>"}
    )
    place = {
        "xref": "x",
        "yref": "paper",
        "y": 0.13,
        "sizex": 0.92,
        "sizey": 0.13,
        "xanchor": "center",
        "yanchor": "top",
    }
    figure = figures.figure(
        traces,
        xaxis=figures.axis(
            tickvals=list(range(len(leaves))),
            ticktext=sizes,
            range=[-0.6, len(leaves) - 0.4],
            showgrid=False,
            fixedrange=True,
        ),
        yaxis=figures.axis(
            "Weighted Jaccard similarity", range=[floor, -0.04 * floor], domain=[0.14, 1], fixedrange=True
        ),
        images=[place | {"source": thumbnail(words, image), "x": number} for number, image in enumerate(leaves)],
        showlegend=False,
    )
    figure["layout"]["xaxis"] |= {"anchor": "free", "position": 0}
    return True, figure


@callback(Input("dendrogram", "clickData"), prevent_initial_call=True)
def cut_at(click: dict[str, Any]) -> None:
    """Merge the images down to the similarity of the fork that was clicked."""
    set_props(CONTROLS.identity("similarity"), {"value": round(click["points"][0]["y"] + 0.00005, 4)})
    set_props("tree-dialog", {"is_open": False})


# The user's splits and merges belong to one tree at one level, so a change to either clears them. Moving the Detail
# slider also clears the similarity threshold, which would override it.
in_browser(
    "resetGroups",
    *(
        Input(CONTROLS.identity(name), "value", allow_optional=True)
        for name in (
            "level",
            "similarity",
            "descriptor",
            "words",
            "seed",
            "learn_from",
            "learn_filter",
            "learn_selection",
        )
    ),
    prevent_initial_call=True,
)
