"""Requests from the dashboard to publish a site. The collection's job builds each zip, which is kept for a day."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..analyses.runner import request_analyses
from ..annotations.selections import load_selection
from ..errors import InputError
from ..layouts.plots import make_plot
from ..layouts.scales.rulers import DAY
from ..progress import Progress
from ..store.catalogue import Entry
from ..store.disk_cache import DiskCache
from ..tasks.queue import Task, add_task, drop_task, list_tasks
from .choices import NamedView, SiteOptions
from .site import Chapter, Site
from .writing import write_zip

_SITES = DiskCache("sites", DAY, most_bytes=20 * 2**30)


def plan_site(views: Sequence[NamedView], options: SiteOptions) -> Site:
    """Lay out the views as their pages would show them now, and return the site to be written."""
    plots = (make_plot(named.view, run=named.query.get("run")) for named in views)
    selections = (load_selection(named.query.get("selection", "")) for named in views)
    return Site(list(map(Chapter, (named.name for named in views), plots, selections)), options)


def order_site(entry: Entry, views: Sequence[NamedView], options: SiteOptions) -> str:
    """Ask the collection's job to build a site, and return a token that identifies the request."""
    _SITES.trim()
    add_task(entry.id, "site", token := f"{entry.id}-{secrets.token_hex(8)}", [views, options.model_dump()])
    local_views = (named.view for named in views if named.view.collections()[0] == entry.name)
    request_analyses(entry, [feature for view in local_views for feature in view.needed_features(entry)], insist=True)
    return token


def is_waiting(token: str) -> bool:
    return token in list_tasks(_collection_of(token), "site")


def cancel_order(token: str) -> None:
    """Cancel the building of one site, without affecting the job's other work."""
    drop_task(_collection_of(token), "site", token)


def finished_zip(token: str) -> Path | None:
    return path if _collection_of(token) and (path := _SITES.path(token, ".zip")).exists() else None


def make_ordered_site(order: Task, progress: Progress) -> None:
    def report(stage: str, done: int, total: int) -> None:
        if not is_waiting(order.name):
            raise _WithdrawnError
        progress(stage, done, total)

    views, options = order.details
    with suppress(_WithdrawnError):
        report("Laying out the site", 0, 0)
        site = plan_site([NamedView(*named) for named in views], SiteOptions(**options))
        write_zip(site.files(report), _SITES.path(order.name, ".zip"))


class _WithdrawnError(Exception):
    pass


def _collection_of(token: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}-[0-9a-f]{16}", token):
        raise InputError("There is no such site. Publish it again.")
    return int(token.partition("-")[0])
