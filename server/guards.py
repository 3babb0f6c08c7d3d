"""Keep other web sites from using the dashboard through a visitor's browser."""

from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from compute.images.limits import MAX_UPLOAD_BYTES

MAX_REQUEST_BYTES = MAX_UPLOAD_BYTES + 2**20  # a form adds a little to its files


def refuse_other_sites() -> None:
    foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if foreign and request.method not in ("GET", "HEAD"):
        abort(403, "Other sites cannot change anything here.")


def add_security_headers(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


def answer_only_to_loopback(server: Flask, host: str) -> None:
    """Otherwise a site could point its own name at 127.0.0.1, and read the answers."""

    @server.before_request
    def check_host() -> None:
        if urlsplit(f"//{request.host}").hostname not in ("localhost", "127.0.0.1", "::1", host):
            abort(400, "Reach this server as localhost, or start it with --open.")
