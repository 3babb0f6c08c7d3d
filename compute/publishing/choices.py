"""The options and views that go into a published site."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from ..annotations.saved_views import saved_views
from ..errors import InputError
from ..layouts.plots import DRAWN_VIEWS, parse_view
from ..layouts.view import View
from ..options import Names, Options
from ..store.catalogue import Entry, tidy_name


class SiteOptions(Options):
    """The options of a published site. `picture_size` is the longer side of the picture shown on a click."""

    columns: Names = ()
    title: Annotated[str, Field(max_length=200)] = ""
    credit: Annotated[str, Field(max_length=1000)] = ""
    picture_size: Annotated[int, Field(ge=64, le=4096)] = 1024
    originals: bool = False
    theme: Literal["dark", "light"] = "dark"


class NamedView(NamedTuple):
    """A named view, given as the query parameters of its link, including `view` and any `selection`."""

    name: str
    query: dict[str, str]

    @property
    def view(self) -> View:
        return parse_view(self.query)


def publishable_views(entry: Entry) -> dict[str, NamedView]:
    """Return a collection's saved views that are plots, leaving out those of the Table page."""
    views = {
        name: NamedView(name, {**saved.query, "collection": entry.name}) for name, saved in saved_views(entry).items()
    }
    return {name: named for name, named in views.items() if named.query.get("view") in DRAWN_VIEWS}


def saved_view(entry: Entry, name: str) -> NamedView:
    if tidy_name(name) not in (views := publishable_views(entry)):
        advice = f"Choose from {', '.join(views)}." if views else "Save one on its page first."
        raise InputError(f"“{entry.name}” has no saved plot “{name}”. {advice}")
    return views[tidy_name(name)]
