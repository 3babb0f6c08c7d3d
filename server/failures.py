"""Log requests, and turn errors into messages for the user."""

import logging
import secrets
import sqlite3
import time
from urllib.parse import quote

from flask import Response, g, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from compute.errors import BusyError, InputError, StaleError
from compute.images.limits import MAX_UPLOAD_BYTES
from compute.store.home import is_disk_full

from .proxies import client_address

logger = logging.getLogger("server.requests")

DISK_FULL = "The server's disk is full, so nothing can be stored. Ask whoever runs the server to free some space."
_SLOW_SECONDS = 3
_CHATTER = ("/_dash-update-component", "/canvas/step", "/canvas/select")


def message_for(error: Exception) -> str:
    """Return the message to show the user for an error.

    An unexpected error is logged under a random reference, which the message quotes.
    """
    if is_disk_full(error):
        logger.error("The library's disk is full: %s failed", _request_line())
        return DISK_FULL
    if isinstance(error, InputError):
        return str(error)
    reference = secrets.token_hex(3)
    logger.error("Reference %s: %s failed", reference, _request_line(), exc_info=error)
    what = "The server ran out of memory" if isinstance(error, MemoryError) else "Something went wrong"
    if isinstance(error, OSError | sqlite3.OperationalError):
        what = f"The server could not store or read it: {getattr(error, 'strerror', error)}"
    return f"{what}. The server's log has the details under reference {reference}."


def explain(error: Exception) -> ResponseReturnValue:
    """Turn any exception into an HTTP response: an HTML page for a browser, and JSON otherwise."""
    headers = {}
    if isinstance(error, RequestEntityTooLarge):
        status, message = 413, f"Too large: an upload may have {MAX_UPLOAD_BYTES // 2**20} MB and 1,000 files."
    elif isinstance(error, HTTPException):
        status, message = error.code or 500, error.description or error.name
        headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    elif is_disk_full(error):
        status, message = 507, message_for(error)
    elif isinstance(error, BusyError):
        status, message, headers = 429, str(error), {"Retry-After": "5"}
    elif isinstance(error, StaleError):
        status, message = 409, str(error)
    else:
        status, message = 400 if isinstance(error, InputError) else 500, message_for(error)
    if status == 401 and request.path == "/_dash-update-component":
        # Dash calls its sign-in hook only for this exact text. With any other, it reads the response twice and fails.
        return jsonify(error="JWT Expired"), status, headers
    is_page = "text/html" in request.headers.get("Accept", "")
    return render_template("failure.html", message=message) if is_page else jsonify(error=message), status, headers


def start_clock() -> None:
    g.started = time.monotonic()


def log_request(response: Response) -> Response:
    """Log changes, downloads, errors and slow requests at the INFO level, and all other requests at DEBUG."""
    seconds = time.monotonic() - g.get("started", time.monotonic())
    is_change = request.method not in ("GET", "HEAD", "PUT") and request.path not in _CHATTER
    is_download = response.headers.get("Content-Disposition", "").startswith("attachment")
    is_notable = is_change or is_download or response.status_code >= 400 or seconds > _SLOW_SECONDS
    if logger.isEnabledFor(level := logging.INFO if is_notable else logging.DEBUG):
        logger.log(level, "%s: %d in %.0f ms", _request_line(), response.status_code, 1000 * seconds)
    return response


def _request_line() -> str:
    """Describe the request for the log. It is URL-quoted, so that a client cannot forge log lines."""
    who = quote(f"{g.get('user') or '-'}@{client_address()}", "@:")
    return f"{who} {request.method} {quote(request.path)[:200]}"
