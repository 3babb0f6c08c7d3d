"""Support for running behind a reverse proxy: the URL prefix, and the client's real address and protocol."""

import ipaddress
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import request

from compute.settings import settings


def under_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Serve an application under a URL prefix, which the proxy may pass on or strip."""
    root = prefix.removesuffix("/")

    def mounted(environment: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environment.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environment["PATH_INFO"] = path.removeprefix(root)
        return application(environment | {"SCRIPT_NAME": root}, start)

    return mounted


def is_from_proxy() -> bool:
    """Return whether the request comes from a trusted proxy.

    A peer with no address came through a Unix socket, which is protected by its file permissions.
    """
    return not request.remote_addr or _is_proxy(request.remote_addr)


def client_address() -> str:
    """Return the client's address: the last one in X-Forwarded-For that is not a trusted proxy.

    Earlier entries are ignored, because the client could have forged them.
    """
    hops = request.headers.get("X-Forwarded-For", "").split(",") if is_from_proxy() else []
    hops = [hop.strip()[:45] for hop in hops if hop.strip()]
    return next((hop for hop in reversed(hops) if not _is_proxy(hop)), request.remote_addr or "127.0.0.1")


def is_secure() -> bool:
    return request.is_secure or (is_from_proxy() and request.headers.get("X-Forwarded-Proto") == "https")


def _is_proxy(text: str) -> bool:
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return False
    return any((getattr(address, "ipv4_mapped", None) or address) in network for network in settings().proxies)
