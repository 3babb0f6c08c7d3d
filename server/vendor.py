"""Bootstrap, its icons and plotly.js, served from the installed packages that carry them."""

from importlib.util import find_spec
from pathlib import Path

from flask import Blueprint, Response, abort, send_from_directory

routes = Blueprint("vendor", __name__, url_prefix="/vendor")

_FOLDERS = {"bootstrap": ("flask_bootstrap", "static/bootstrap5/css"), "plotly": ("plotly", "package_data")}


@routes.get("/<library>/<path:file>")
def vendor_file(library: str, file: str) -> Response:
    if library not in _FOLDERS:
        abort(404)
    package, folder = _FOLDERS[library]
    spec = find_spec(package)
    assert spec and spec.origin
    return send_from_directory(Path(spec.origin).parent / folder, file)
