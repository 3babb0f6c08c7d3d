"""Pictures for pages. They are looked up by id, so no address names a file."""

from flask import Blueprint, Response, request

from compute.images.encode import encode_jpeg
from compute.images.resize import shrink
from compute.library.collection import open_collection
from compute.library.screenshots import get_screenshot, screenshot_thumbnail
from compute.render.covers import cover, portrait

from .responses import picture

routes = Blueprint("pictures", __name__, url_prefix="/pictures")

_ID = "int(max=9223372036854775807)"
_MAX_SIDE = 8192
_SCREENSHOT_SIDE = 2048


@routes.get(f"/<{_ID}:collection>/cover")
def collection_cover(collection: int) -> Response:
    opened = open_collection(collection, revision=request.args.get("revision", type=int))
    return picture(encode_jpeg(cover(opened)))


@routes.get(f"/<{_ID}:collection>/<{_ID}:image>")
def image_picture(collection: int, image: int) -> Response:
    opened = open_collection(collection, revision=request.args.get("revision", type=int))
    side = min(max(request.args.get("size", _MAX_SIDE, type=int), 1), _MAX_SIDE)
    return picture(encode_jpeg(portrait(opened, opened.row_of(image), side), quality=92))


@routes.get(f"/screenshots/<{_ID}:screenshot>")
def screenshot_picture(screenshot: int) -> Response:
    return picture(encode_jpeg(shrink(get_screenshot(screenshot).pixels(), _SCREENSHOT_SIDE), quality=92))


@routes.get(f"/screenshots/<{_ID}:screenshot>/thumbnail")
def screenshot_small(screenshot: int) -> Response:
    return picture(screenshot_thumbnail(screenshot))
