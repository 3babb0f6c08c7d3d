"""Identify the user of a request, by an API token, a session cookie, or a header from a trusted proxy."""

import logging
import re
import sqlite3

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Unauthorized

from compute.errors import InputError
from compute.settings import settings
from compute.store.home import is_disk_full

from . import accounts
from .failures import message_for
from .proxies import client_address, is_from_proxy, is_secure

routes = Blueprint("sign_in", __name__)
logger = logging.getLogger(__name__)

_COOKIE, _MAX_FORM_BYTES = "imagescape-session", 2**15


def current_user() -> str | None:
    return g.get("user")


def require_user() -> ResponseReturnValue | None:
    """Identify the user before each request. If sign-in is required and missing, redirect or answer 401."""
    gate = settings().gate
    if not gate or request.path == "/health" or (gate == "password" and request.blueprint == routes.name):
        return None
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    g.user = accounts.owner(token.strip(), "token") if scheme.lower() == "bearer" else None
    if gate == "proxy":
        g.user = g.user or (request.headers.get(settings().user_header, "").strip()[:64] if is_from_proxy() else None)
    else:
        g.user = g.user or accounts.owner(request.cookies.get(_COOKIE, ""), "session")
    if g.user:
        return None
    if gate == "password" and request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        return redirect(url_for("sign_in.form", next=request.full_path.removesuffix("?")))
    way = "Sign in first" if gate == "password" else "Come through the lab's proxy"
    raise Unauthorized(f"{way}, or send a token as “Authorization: Bearer …”.")


@routes.before_request
def only_with_passwords() -> None:
    if settings().gate != "password":
        abort(404, "This server asks for no password.")
    request.max_content_length = _MAX_FORM_BYTES


@routes.get("/sign-in")
def form(problem: str = "") -> str:
    return render_template("sign_in.html", problem=problem, name=request.form.get("name", ""))


@routes.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    name, address = request.form.get("name", ""), client_address()
    try:
        secret = accounts.begin_session(name, request.form.get("password", ""), address)
    except accounts.ThrottledError as error:
        return form(str(error)), 429, {"Retry-After": str(error.seconds)}
    except (sqlite3.OperationalError, InputError) as error:
        if not is_disk_full(error):
            raise
        return form(f"You cannot be signed in just now. {message_for(error)}"), 507
    if secret is None:
        # An unknown name may be a password in the wrong box.
        logger.warning("Failed sign-in from %s as %s", address, name if name in accounts.list_users() else "?")
        return form("The name or the password is wrong."), 401
    g.user, wanted = accounts.user_name(name), request.args.get("next", "")
    is_here = re.fullmatch(r"/[\w-][\w/.-]*(\?[^\r\n]*)?|/\?[^\r\n]*", wanted)
    response = redirect(request.script_root + (wanted if is_here else "/"), 303)
    response.set_cookie(
        _COOKIE,
        secret,
        accounts.SESSION_SECONDS,
        path=settings().prefix,
        secure=is_secure(),
        httponly=True,
        samesite="Lax",
    )
    return response


@routes.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    accounts.end_session(request.cookies.get(_COOKIE, ""))
    response = redirect(url_for("sign_in.form"), 303)
    response.delete_cookie(_COOKIE, path=settings().prefix)
    return response
