"""The Flask side of the dashboard: pictures, uploads and downloads."""

import sqlite3
from pathlib import Path

from flask import Flask, Response, jsonify
from werkzeug.exceptions import RequestEntityTooLarge

from compute.errors import InputError
from compute.images.limits import MAX_UPLOAD_BYTES

from . import api, board, canvas, guards, pictures, reports, springs, uploads, vendor, words


def create_server() -> Flask:
    server = Flask(__name__, static_folder=None, root_path=str(Path(__file__).parent))
    server.json.sort_keys = False  # type: ignore[attr-defined]
    server.config["MAX_CONTENT_LENGTH"] = guards.MAX_REQUEST_BYTES
    for module in (api, board, canvas, pictures, reports, springs, uploads, vendor, words):
        server.register_blueprint(module.routes)
    server.before_request(guards.refuse_other_sites)
    server.after_request(guards.add_security_headers)

    @server.errorhandler(InputError)
    def explain(error: InputError) -> tuple[Response, int]:
        return jsonify(error=str(error)), 400

    @server.errorhandler(RequestEntityTooLarge)
    def explain_size(_error: Exception) -> tuple[Response, int]:
        return jsonify(error=f"Too large: an upload may have {MAX_UPLOAD_BYTES // 2**20} MB and 1,000 files."), 413

    @server.errorhandler(OSError)
    @server.errorhandler(sqlite3.OperationalError)
    def explain_storage(error: Exception) -> tuple[Response, int]:
        server.logger.exception("The library could not be used")
        return jsonify(error=f"The server could not store or read it: {getattr(error, 'strerror', error)}."), 500

    return server
