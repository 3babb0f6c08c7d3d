"""The panel that shows one image and its record."""

from dash import Input, Output, State, callback, clientside_callback, html
from dash.development.base_component import Component

from compute.library.collection import open_collection
from compute.library.columns import Column
from compute.library.records import record, title

from .canvas import INSPECTED, SCENE, Scene
from .widgets import Children, address, attributes, icon_button, notice

_PICTURE_SIDE = 720
_SECTIONS = {"Metadata": "metadata", "Measures": "measure", "File": "file"}


def layout() -> Component:
    heading = [
        html.H2(id="inspector-title"),
        icon_button("zoom-in", "Zoom to this image", **attributes(data_tool="inspected")),
        icon_button("x-lg", "Close the inspector", id="close-inspector"),
    ]
    return html.Aside(
        [html.Div(heading, className="inspector-heading"), html.Div(id="inspector-body")],
        id="inspector",
        className="inspector",
        hidden=True,
        **attributes(aria_label="Inspector"),
    )


clientside_callback(
    "() => null", Output(INSPECTED, "data"), Input("close-inspector", "n_clicks"), prevent_initial_call=True
)


@callback(
    Output("inspector", "hidden"),
    Output("inspector-title", "children"),
    Output("inspector-body", "children"),
    Input(INSPECTED, "data"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def inspect(image: int | None, scene: Scene) -> tuple[bool, str, Children]:
    if image is None:
        return True, "", None
    collection = open_collection(scene["collection"], revision=scene["revision"])
    row = collection.row_of(image)
    name, values = title(collection.table, row), record(collection.table, row)
    path, revision = f"/pictures/{collection.entry.id}/{image}", collection.entry.revision
    picture = html.Img(src=address(path, revision=revision, size=_PICTURE_SIDE), alt=name)
    link = address(path, revision=revision)
    body = [html.A(picture, href=link, target="_blank", title="Open at full size", className="portrait")]
    offline = None if collection.original(row).exists() else notice("The original is offline. This is its thumbnail.")
    return (
        False,
        name,
        [*body, offline, *(_section(text, origin, values) for text, origin in _SECTIONS.items())],
    )


def _section(heading: str, origin: str, values: dict[Column, str]) -> Children:
    lines = [
        html.Div([html.Dt(column.label), html.Dd(_value(column, text))])
        for column, text in values.items()
        if column.origin == origin
    ]
    return html.Section([html.H3(heading), html.Dl(lines)]) if lines else None


def _value(column: Column, text: str) -> Children:
    if column.name == "hue":
        return [html.Span(className="swatch", style={"background": f"hsl({text}turn 80% 50%)"}), text]
    if column.kind == "tags":
        return [html.Span(tag.strip(), className="tag") for tag in text.split(column.separator) if tag.strip()]
    return text
