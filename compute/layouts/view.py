"""The base class of views. A view is the set of options that says how to lay a collection out."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ..analyses.features import Feature
from ..collection import Collection
from ..errors import InputError
from ..options import Option, Options
from ..progress import Progress
from ..store.catalogue import Entry
from ..tables.filters import HIDDEN, SELECTION, parse_filter
from .grid.panels import WIDE
from .placement import Placement

Split = Annotated[
    str | None,
    Option("Split by", "Make a separate panel for each value of this column, or for each range of a number", "panels"),
]
Proportions = Annotated[
    float | None,
    Field(ge=0.2, le=5),
    Option(
        "Proportions",
        "The plot's width divided by its height; if not given, 1.5, or in the dashboard that of the window",
        "page",
    ),
]


class View(Options):
    """The options of one kind of plot. A subclass adds its own options and implements `place`."""

    kind: ClassVar[str]
    reads_pixels: ClassVar[bool] = False
    """Whether the layout itself needs the thumbnails."""

    is_cached: ClassVar[bool] = True
    """Whether the layout can be cached, which needs it to depend only on the view and the collection's revision."""

    is_live: ClassVar[bool] = False
    """Whether a page animates the layout while it settles."""

    travels: ClassVar[bool] = False
    """Whether the images can glide to their places from another view that also has this set."""

    is_seeded: ClassVar[bool] = True
    """Whether the layout uses random numbers.

    If so, it gets the images in an order that renaming files does not change, so that the layout stays the same.
    """

    default_proportions: ClassVar[float] = WIDE
    """The width divided by the height of the area that the view fills, if its `proportions` option is not set."""

    work: ClassVar[str] = "Placing the images"
    """The text that a page shows while it waits for the layout."""

    collection: str
    filter: Annotated[
        str, Option("Filters", "Show only some images, as in 'folder=sea|coast; brightness>=0.5'", "filter")
    ] = ""
    defaults: Annotated[Literal["current", "earlier"], Option("Defaults", "", "page")] = "current"
    """A view that was saved in library format 3 has "earlier", which keeps the layout that it had then."""

    def as_in_paper(self, collection: Collection) -> dict[str, object]:
        """Return the option values that reproduce the method of the view's research paper, or {} if none differ."""
        return {}

    def place(self, collection: Collection) -> Placement:
        """Lay out the images that passed the filter."""
        raise NotImplementedError

    def place_run(self, collection: Collection, run: str) -> Placement:
        """Lay out a live view in the state that one user's animation, named `run`, has reached."""
        return self.place(collection)

    def collections(self) -> tuple[str, ...]:
        """Return the names of the collections whose images the view shows."""
        return (self.collection,)

    def fetch(self, *, wait: bool = False, watcher: Progress | None = None) -> None:
        """Start downloading the images, for a view whose images come from the web. Other views do nothing."""

    @property
    def notice(self) -> str:
        """The credit that the images' source requires to be shown beside them, or ""."""
        return ""

    def other_sources(self) -> tuple[str, ...]:
        """Return the names of collections that the view does not show, but whose features it needs."""
        return ()

    def needed_features(self, entry: Entry) -> list[Feature]:
        """Return the features that the view is made from."""
        return []

    def values_to_keep(self, shown: Collection, placement: Placement) -> tuple[np.ndarray, list[str] | list[float]]:
        """Return image ids and the view's result for each, such as its group, to be saved as a column."""
        raise InputError("There is nothing to keep.")

    def needed_columns(self, collection: Collection) -> list[str]:
        """Return the columns that must be computed: the named ones, and any that are used as features."""
        chosen = (
            getattr(self, name) for name, option in self.options().items() if option.source in ("features", "weights")
        )
        features = (
            name.rsplit("=", 1)[0]
            for names in chosen
            if names
            for name in ([names] if isinstance(names, str) else names)
        )
        return [*self.named_columns(), *(name for name in features if name in collection.table)]

    def optional_columns(self, collection: Collection) -> list[str]:
        """Return the columns that are computed for the view too, although it can be drawn meanwhile."""
        return []

    def named_columns(self) -> list[str]:
        """Return the names of all the columns that the view's options and filter refer to."""
        named = (getattr(self, name) for name, option in self.options().items() if option.chooses_column)
        filtering = (clause.column for clause in parse_filter(self.filter))
        return [name for name in (*named, *filtering) if name and name not in (SELECTION, HIDDEN)]
