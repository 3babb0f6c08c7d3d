"""The route that every open page polls for the state of the library. assets/js/page/watching.js calls it."""

from typing import Any, TypedDict

from flask import Blueprint, Response, jsonify, request

from compute.analyses.audit import AUDIT
from compute.errors import InputError
from compute.sources.registry import source_of
from compute.store.catalogue import Entry, get_entry, image_count, list_entries
from compute.tasks.jobs import Job, list_jobs, resume_jobs

routes = Blueprint("watching", __name__)

_GROWTH_WORTH_SHOWING = 1.15


class RunningJob(TypedDict):
    """The progress of a collection's job. `percent` is None while the amount of work is not known."""

    collection: int
    name: str
    text: str
    percent: float | None
    cover: str


class LibraryState(TypedDict):
    """The answer to a poll. `collections` changes whenever a collection does, but not with a job's progress."""

    collections: list[list[Any]]
    jobs: list[RunningJob]


def library_state() -> LibraryState:
    entries, latest = list_entries(), list_jobs()
    running = {entry: job for entry in entries if (job := latest.get(entry.id)) and job.active}

    def version(entry: Entry) -> list[object] | None:
        if entry in running:  # an audit's first findings are shown while its job goes on
            return ["audited"] if AUDIT.is_shown(entry, {}) else None
        job = latest.get(entry.id)
        return [entry.revision, job and job.state, job and job.updated]

    return LibraryState(
        collections=[[entry.id, entry.name, version(entry)] for entry in entries],
        jobs=[
            RunningJob(
                collection=entry.id,
                name=entry.name,
                text=job.description,
                percent=job.percent,
                cover=cover_version(entry, job),
            )
            for entry, job in running.items()
        ],
    )


def cover_version(entry: Entry, job: Job | None) -> str:
    """Return a cache key for a collection's cover picture. During a job, it changes only a few times."""
    return f"indexing-{entry.slots.bit_length() // 3}" if job and job.active else str(entry.revision)


@routes.get("/library/state")
def state() -> Response:
    """Answer with the library's state. For a page that shows a plot, `redraw` is set if that plot is out of date."""
    resume_jobs()
    response = jsonify(**library_state(), redraw=_newer_version() if "collection" in request.args else None)
    response.cache_control.no_store = True
    return response


def _newer_version() -> str | None:
    """Return a key for the plotted collection's new version if the page should redraw, and otherwise None.

    The results of a web search, and of a plot that is improving, are drawn as they arrive. Any other plot is redrawn
    during a job only when its collection has grown noticeably.
    """
    collection, revision, images = (
        request.args.get(name, 0, type=int) for name in ("collection", "revision", "images")
    )
    try:
        entry = get_entry(collection)
    except InputError:
        return "removed"
    is_busy = (job := list_jobs().get(entry.id)) is not None and job.active
    is_due = entry.revision != revision
    if source_of(entry).is_transient:
        is_due = is_due or is_busy != ("arriving" in request.args)
    elif is_due and is_busy and "improving" not in request.args:
        is_due = image_count(entry) >= images * _GROWTH_WORTH_SHOWING
    return f"{entry.id} {entry.revision} {is_busy}" if is_due else None
