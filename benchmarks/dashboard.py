"""A real server and a real browser, for the benchmarks, the browser tests and the manual's screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, Page, expect, sync_playwright

COMMAND = (sys.executable, str(Path(__file__).parent.parent / "app.py"))
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@contextmanager
def serving(
    home: Path, command: Sequence[str] = COMMAND, start: Any = subprocess.Popen, **settings: str
) -> Iterator[str]:
    """Run a server, and yield its address as soon as /health answers."""
    port, environment = free_port(), os.environ | {"IMAGESCAPE_HOME": str(home)} | settings
    server = start([*command, "serve", "--port", str(port)], env=environment, cwd=home)
    address, deadline = f"http://127.0.0.1:{port}", time.monotonic() + 60
    try:
        while not answers(f"{address}/health"):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The server did not start.")
            time.sleep(0.02)
        yield address
    finally:
        kill_all(server.pid)
        server.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def kill_all(pid: int) -> None:
    """Kill a process and its descendants. Each is stopped first, so that it starts no more."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        process.suspend()
        children = process.children()
        process.kill()
        for child in children:
            kill_all(child.pid)


def answers(url: str) -> bool:
    """Return whether a URL responds successfully."""
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30):
            return True
    except OSError:
        return False


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    """Launch the system's Chromium or Chrome, or else the one that `playwright install chromium` fetches.

    The headless shell is the same engine without a browser's windows, and starts pages sooner.
    """
    executable = next(filter(None, map(shutil.which, _BROWSERS)), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=flags)


def wait_until_sharp(page: Page) -> None:
    page.wait_for_selector("#canvas[data-state=sharp]")


def open_page(page: Page, name: str) -> None:
    """Go to the page with this name by clicking: its entry in the header, and then its tab if it has one."""
    tab = page.locator(".tabs").get_by_role("link", name=name, exact=True)
    if not tab.count():
        links = page.get_by_role("navigation", name="Pages").get_by_role("link")
        entry = links.filter(has_text=name).or_(links.and_(page.get_by_title(name))).first
        entry.click()
        expect(entry).to_contain_class("active")
    if tab.count() and "active" not in (tab.get_attribute("class") or ""):
        tab.click()
        expect(tab).to_contain_class("active")
