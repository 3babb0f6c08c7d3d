"""A place to drop files. assets/js/uploads sends them."""

from typing import Literal

from dash import dcc, html
from dash.development.base_component import Component

from compute.images.limits import MAX_UPLOAD_BYTES
from compute.sources.uploads import most_bytes

from .widgets import Children, attributes, icon


def drop_zone(
    identity: str, url: str, kind: Literal["collection", "images", "table"], text: str, *hint: Children
) -> Component:
    """Build a place to drop files.

    When files have been sent to `url`, the store `identity` gets `{"done": [answer, ...]}`.
    A zone for a collection or for images also takes files dropped anywhere on its page; the second takes
    pasted ones too.
    """
    choices = {"file": "Pick a file"} if kind == "table" else {"files": "Pick files"}
    if kind == "collection":
        choices = {"files": "Pick files", "folder": "Pick a folder"}
    buttons = [
        html.Button(label, className="btn btn-sm btn-quiet", **attributes(data_choose=choice))
        for choice, label in choices.items()
    ]
    return html.Div(
        [icon("upload"), html.Strong(text), html.Div(buttons), html.Small(list(hint)), dcc.Store(identity)],
        id=f"{identity}-zone",
        className="drop-zone",
        **attributes(
            data_kind=kind,
            data_url=url,
            data_store=identity,
            data_max_bytes=MAX_UPLOAD_BYTES,
            data_max_zip_bytes=most_bytes(),
        ),
    )
