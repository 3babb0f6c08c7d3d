"""Functions that the modules of the Visual words page share."""

from typing import Any

from components.canvas import Scene
from components.widgets import address
from compute.layouts.plots import shown_images
from compute.layouts.scales.palette import nth_colour
from compute.layouts.words.layout import AnchoredMap
from compute.layouts.words.view import AnchoredView

MARKS_CHANGED = "marks-changed"


def map_of(scene: Scene) -> AnchoredMap:
    """Return the anchored map, with its classifier, that a scene describes."""
    view = AnchoredView.parse(scene["query"])
    return AnchoredMap(shown_images(view, revision=scene["revision"]), view)


def canvas_address(scene: Scene, file: str, **query: Any) -> str:
    """Return the address of a route under /canvas for the view that a scene describes."""
    return address(f"/canvas/{file}", view=scene["view"], revision=scene["revision"], **scene["query"], **query)


def css_colour(number: int) -> str:
    return f"#{bytes(nth_colour(number)).hex()}"


def thumbnail(words: AnchoredMap, image: int) -> str:
    return address(
        f"/pictures/{words.collection.entry.id}/{words.ids[image]}", revision=words.collection.entry.revision, size=181
    )
