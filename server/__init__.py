"""The Flask side of the dashboard: sign-in, pictures, uploads and downloads."""

from pathlib import Path

from flask import Flask

from compute.settings import settings

from . import (
    api,
    board,
    canvas,
    exports,
    failures,
    guards,
    pictures,
    reports,
    rows,
    sign_in,
    springs,
    uploads,
    vendor,
    words,
)
from .proxies import under_prefix


def create_server() -> Flask:
    server = Flask(__name__, static_folder=None, root_path=str(Path(__file__).parent))
    server.json.sort_keys = False  # type: ignore[attr-defined]
    server.config["MAX_CONTENT_LENGTH"] = guards.MAX_REQUEST_BYTES
    server.wsgi_app = under_prefix(server.wsgi_app, settings().prefix)  # type: ignore[method-assign, assignment]
    for module in (api, board, canvas, exports, pictures, reports, rows, sign_in, springs, uploads, vendor, words):
        server.register_blueprint(module.routes)
    for check in (failures.start_clock, guards.check_host, guards.refuse_other_sites, sign_in.require_user):
        server.before_request(check)
    server.after_request(guards.add_security_headers)
    server.after_request(failures.log_request)
    server.register_error_handler(Exception, failures.explain)
    return server
