"""Sites that the dashboard has asked for. A collection's job makes each one's zip, which is kept for a day."""

import json
import re
import secrets
from collections.abc import Sequence
from pathlib import Path

from ..analyses.runner import request_features
from ..annotations.selections import load_selection
from ..errors import InputError
from ..layouts.plots import make_plot
from ..progress import Progress
from ..store.catalogue import Entry
from ..store.home import atomic_write, library_folder, trim_folder
from .choices import NamedView, SiteOptions
from .site import Chapter, Site
from .writing import write_zip

_KEPT_BYTES, _KEPT_SECONDS = 20 * 2**30, 24 * 3600


def plan_site(views: Sequence[NamedView], options: SiteOptions) -> Site:
    """Lay the views out as their pages would now."""
    plots = (make_plot(named.view, run=named.query.get("run")) for named in views)
    lit = (load_selection(named.query.get("selection", "")) for named in views)
    return Site(list(map(Chapter, (named.name for named in views), plots, lit)), options)


def order_site(entry: Entry, views: Sequence[NamedView], options: SiteOptions) -> str:
    """Have the collection's job make a site, and return the order's token."""
    trim_folder(_folder(), _KEPT_BYTES, _KEPT_SECONDS)
    token = f"{entry.id}-{secrets.token_hex(8)}"
    with atomic_write(_file(token, "order")) as file:
        file.write(json.dumps({"views": views, "options": options.model_dump()}).encode())
    own = (named.view for named in views if named.view.collections()[0] == entry.name)
    request_features(entry, [feature for view in own for feature in view.needed_features(entry)], insist=True)
    return token


def is_waiting(token: str) -> bool:
    return _file(token, "order").exists()


def cancel_order(token: str) -> None:
    """Stop one site, and leave the job's other work alone."""
    _file(token, "order").unlink(missing_ok=True)


def finished_zip(token: str) -> Path | None:
    return path if (path := _file(token, "zip")).exists() else None


def make_ordered_sites(entry: Entry, progress: Progress) -> None:
    """Fill the collection's orders, also those that come meanwhile. The caller holds the job lock."""
    while order := next(_folder().glob(f"{entry.id}-*.order"), None):
        try:
            _fill(order, progress)
        except FileNotFoundError:
            if order.exists():  # or else it was cancelled
                raise
        finally:
            order.unlink(missing_ok=True)


def _fill(order: Path, progress: Progress) -> None:
    def report(stage: str, done: int, total: int) -> None:
        order.stat()
        progress(stage, done, total)

    wanted = json.loads(order.read_bytes())
    report("Laying out the site", 0, 0)
    site = plan_site([NamedView(*named) for named in wanted["views"]], SiteOptions(**wanted["options"]))
    write_zip(site.files(report), order.with_suffix(".zip"))


def _folder() -> Path:
    return library_folder("cache", "sites")


def _file(token: str, ending: str) -> Path:
    if not re.fullmatch(r"\d+-[0-9a-f]{16}", token):
        raise InputError("There is no such site. Publish it again.")
    return _folder() / f"{token}.{ending}"
