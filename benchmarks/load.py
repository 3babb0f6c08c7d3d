"""A load test with twenty signed-in users, each panning, changing the view or scoring a screenshot every second."""

import itertools
import math
import random
import shutil
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import requests

from compute.analyses.registry import EMBEDDING
from compute.images.encode import encode_png
from compute.images.resize import resize
from compute.layouts.space.runs import new_run
from compute.naturalness.charts import CHARTS, draw_chart
from compute.store.catalogue import create_entry, find_entry, get_entry
from compute.store.home import library_home
from compute.tasks.jobs import list_jobs, start_job
from server.accounts import new_token

from . import prepared
from .dashboard import serving
from .folders import camera_jpegs
from .prepared import discard
from .results import Result

USERS, SECONDS, _HEAVY_USERS = 20, 120, 3
_WINDOW = {"width": 1344, "height": 868}  # the canvas of a 1600 x 960 window
_MEASURES = ("hue", "saturation", "brightness", "contrast", "entropy", "edge_density")


@dataclass
class Record:
    """The response times by kind of request, the errors, and the server's memory in MB at each second."""

    seconds: dict[str, list[float]] = field(default_factory=lambda: {"viewport": [], "view": [], "score": []})
    errors: list[str] = field(default_factory=list)
    memory: list[float] = field(default_factory=list)


class User:
    def __init__(self, number: int, site: str, screenshots: list[bytes], record: Record) -> None:
        self._site, self._screenshots, self._record = site, screenshots, record
        self._rng, self._session, self._scene = random.Random(number), requests.Session(), dict[str, Any]()
        self._session.trust_env = False
        self._session.headers["Authorization"] = f"Bearer {new_token(f'user{number}')}"

    def work(self, start: float, seconds: int, *, only_pans: bool = False) -> None:
        """Make this user's requests, one per second, for the given number of seconds.

        A request is timed from when it was due, so that a slow server cannot lighten its own load.
        """
        offset = self._rng.random()
        for second in range(seconds):
            kind = self._rng.choices(["viewport", "view", "score"], [17, 2, 1])[0] if self._scene else "view"
            kind = "viewport" if only_pans else kind
            due = start + second + offset
            time.sleep(max(due - time.monotonic(), 0))
            try:
                {"viewport": self._pan, "view": self._change_view, "score": self._score}[kind]()
            except (requests.RequestException, KeyError) as error:
                self._record.errors.append(f"{kind}: {error!r}")
            self._record.seconds[kind].append(time.monotonic() - due)

    def _ask(self, method: str, path: str, **details: Any) -> requests.Response:
        response = self._session.request(method, self._site + path, timeout=60, **details)
        response.raise_for_status()
        return response

    def _pan(self) -> None:
        scene, rng = self._scene, self._rng
        bounds = scene["bounds"]
        reach = (bounds["right"] - bounds["left"]) / 2 / 2 ** rng.uniform(0, 5)
        x, y = rng.uniform(bounds["left"], bounds["right"]), rng.uniform(bounds["bottom"], bounds["top"])
        up = reach * _WINDOW["height"] / _WINDOW["width"]
        region = {"left": x - reach, "right": x + reach, "bottom": y - up, "top": y + up}
        self._ask("GET", "/canvas/frame", params=scene["query"] | {"view": scene["view"]} | region | _WINDOW)

    def _change_view(self) -> None:
        first, second = self._rng.sample(_MEASURES, 2)
        views: dict[str, dict[str, object]] = {
            "montage": {"sort": first},
            "histogram": {"x": first, "sort": second},
            "scatter": {"x": first, "y": second},
            "polar": {"radius": first},
            "entourage": {"groups": self._rng.choice([12, 24])},
            "slices": {"sort": first},
        }
        kind = self._rng.choice(list(views))
        self.show(kind, views[kind])

    def show(self, kind: str, options: dict[str, object], patience: float = math.inf) -> bool:
        """Poll for a view as a page does. Return whether it arrived within `patience` seconds."""
        controls = [({"control": "plot", "name": name}, value) for name, value in options.items()]
        run, deadline = new_run() if kind == "space" else None, time.monotonic() + patience
        call: dict[str, Any] = {
            "output": "..scene.data...scene-figure.data...layout-fault.data..",
            "outputs": [{"id": name, "property": "data"} for name in ("scene", "scene-figure", "layout-fault")],
            "inputs": [
                [{"id": control, "property": "value", "value": value} for control, value in controls],
                {"id": "scene-reload", "property": "data"},
                {"id": "layout-ask-again", "property": "n_intervals"},
            ],
            "state": [
                [{"id": control, "property": "id", "value": control} for control, _ in controls],
                {"id": "plotted-collection", "property": "data", "value": get_entry("large").id},
                {"id": "plotted-kind", "property": "data", "value": {"view": kind, "named": True, "run": run}},
                {"id": "selection", "property": "data"},
            ],
            "changedPropIds": [],
        }
        while "scene" not in (answer := self._ask("POST", "/_dash-update-component", json=call).json()["response"]):
            if answer:
                raise KeyError(answer)
            if time.monotonic() > deadline:
                return False
            call["changedPropIds"] = ["layout-ask-again.n_intervals"]
            time.sleep(0.1)
        self._scene = answer["scene"]["data"]
        return True

    def _score(self) -> None:
        query = {"name": "chart.png", "set": "Load"}
        self._ask("POST", "/uploads/screenshots", params=query, data=self._rng.choice(self._screenshots))


def fixed(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count, EMBEDDING)
    with serving(library_home(), IMAGESCAPE_SIGN_IN="proxy", IMAGESCAPE_LOG_LEVEL="warning") as site:
        record = _crowd(site, SECONDS)
        yield Result(
            f"{USERS} users for {SECONDS} s on {count:,} images: errors", len(record.errors), "", 0, _counts(record)
        )
        yield _viewports("95% of their viewports", record)
        thirds = [max(part) for part in np.array_split(record.memory, 3)]
        detail = "The peaks of each third: " + ", ".join(f"{peak:,.0f} MB" for peak in thirds)
        yield Result("The server's memory, last third over middle third", 100 * thirds[2] / thirds[1], "%", 110, detail)

        heavy = find_entry("heavy") or create_entry("heavy", camera_jpegs(work / "camera-3000", 3000))
        start_job(heavy)
        record = _crowd(site, SECONDS // 4)
        if not list_jobs()[heavy.id].active or record.errors:
            raise RuntimeError(f"The job ended early, or requests failed: {record.errors[:3]}")
        discard(heavy)
        yield _viewports(f"The same for {SECONDS // 4} s while camera JPEGs are indexed", record)
        yield _beside_heavy_layouts(site)


def _beside_heavy_layouts(site: str) -> Result:
    """Time twenty users panning while three more keep requesting uncached heavy layouts, abandoning some."""
    record, finished = Record(), list[bool]()
    users = [User(number, site, [], record) for number in range(USERS + _HEAVY_USERS)]
    for number, user in enumerate(users[:USERS]):
        user.show("montage", {"sort": _MEASURES[number % len(_MEASURES)]})
    shutil.rmtree(library_home() / "cache/layouts", ignore_errors=True)
    start, seeds = time.monotonic(), itertools.count(100)

    def ask_for_layouts(user: User) -> None:
        while time.monotonic() < start + SECONDS:
            seed = next(seeds)
            layouts: tuple[tuple[str, dict[str, object]], ...] = (
                ("map", {"seed": seed}),
                ("space", {"method": "t-sne", "nearest": 2 + seed % 23}),
                ("entourage", {"seed": seed}),
                ("slices", {"parts": 4 * (1 + seed % 23)}),
            )
            finished.append(user.show(*layouts[seed % 4], patience=3 if seed % 5 == 0 else SECONDS))

    with ThreadPoolExecutor(len(users)) as threads:
        working = [threads.submit(user.work, start, SECONDS, only_pans=True) for user in users[:USERS]]
        for future in [*working, *(threads.submit(ask_for_layouts, user) for user in users[USERS:])]:
            future.result()
    if record.errors:
        raise RuntimeError(f"Requests failed: {record.errors[:3]}")
    result = _viewports(f"99% of their viewports while {_HEAVY_USERS} others start heavy layouts", record, 99)
    return replace(
        result, detail=f"{result.detail}; {sum(finished)} layouts ended, and {finished.count(False)} were left"
    )


def _crowd(site: str, seconds: int) -> Record:
    record, screenshots = Record(), [encode_png(resize(draw_chart(name), (1920, 1080))) for name in CHARTS]
    (server,) = (child for child in psutil.Process().children() if "serve" in child.cmdline())
    users, start = [User(number, site, screenshots, record) for number in range(USERS)], time.monotonic()
    with ThreadPoolExecutor(USERS) as threads:
        working = [threads.submit(user.work, start, seconds) for user in users]
        while not all(future.done() for future in working):
            used = server.memory_info()
            record.memory.append((used.rss - getattr(used, "shared", 0)) / 2**20)  # without mapped files
            time.sleep(1)
        for future in working:
            future.result()
    return record


def _counts(record: Record) -> str:
    medians = (
        f"{len(times):,} {kind}s, median {1000 * statistics.median(times):.0f} ms"
        for kind, times in record.seconds.items()
    )
    return "; ".join([*medians, *record.errors[:1]])


def _viewports(name: str, record: Record, percentile: int = 95) -> Result:
    times = 1000 * np.array(record.seconds["viewport"])
    return Result(
        name,
        float(np.percentile(times, percentile)),
        "ms",
        500,
        f"Median {np.median(times):.0f} ms, slowest {times.max():,.0f} ms",
    )
