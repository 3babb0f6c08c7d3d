"""Benchmark publishing a static site: how long it takes, and how much data a visitor loads."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from compute.store.catalogue import find_entry

from . import prepared
from .dashboard import COMMAND, chromium
from .folders import paintings
from .results import Result, time_and_memory


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def file_server(folder: Path) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def at_size(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count)
    seconds, megabytes = _publish("large", work)
    yield Result("Publish a montage", seconds, "s", None, f"The whole command; the site has {megabytes:,.0f} MB")
    loaded: list[str] = []
    with file_server(work / "site") as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.on("request", lambda request: loaded.append(urlsplit(request.url).path[1:]))
        page.goto(f"{address}/index.html", wait_until="networkidle")
    size = sum((work / "site" / name).stat().st_size for name in loaded) / 10**6
    yield Result("Its first picture, when sharp", size, "MB", 2, "All that a window of 1920 x 1080 loads, uncompressed")
    shutil.rmtree(work / "site")


def fixed(work: Path, _count: int) -> Iterator[Result]:
    if folder := paintings():
        if not find_entry("scenes"):
            prepared.index_anew("scenes", folder.parent / "scenes")
        seconds, megabytes = _publish("scenes", work)
        yield Result("Publish the 2,740 scenes", seconds, "s", 30, f"A montage; the site has {megabytes:,.0f} MB")


def _publish(name: str, work: Path) -> tuple[float, float]:
    seconds, _ = time_and_memory(
        [*COMMAND, "publish", "montage", name, "--out", str(work / "site"), "--columns", "file"]
    )
    return seconds, sum(path.stat().st_size for path in (work / "site").rglob("*") if path.is_file()) / 2**20
