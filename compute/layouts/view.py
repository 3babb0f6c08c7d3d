"""A view: the options that say how to lay a collection out."""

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

Split = Annotated[str | None, Option("Split by", "Make a panel for each value of a category", "groups")]
Proportions = Annotated[
    float | None,
    Field(ge=0.2, le=5),
    Option(
        "Proportions", "Width over height of the page to fill; if not given, 1.5, or on a page its window's", "page"
    ),
]


class View(Options):
    kind: ClassVar[str]
    reads_pixels: ClassVar[bool] = False
    """Whether the layout itself needs the thumbnails."""

    is_cached: ClassVar[bool] = True
    """False if its placement depends on more than the view and the collection's revision."""

    is_live: ClassVar[bool] = False
    """Whether a page shows it on its way to rest."""

    travels: ClassVar[bool] = False
    """Whether its images can be shown on their way from another such view."""

    is_seeded: ClassVar[bool] = True
    """Whether chance has a part in its layout. It then gets the images in an order that outlasts renaming them."""

    default_proportions: ClassVar[float] = WIDE
    """The width divided by the height of the area that the view fills, if its `proportions` option is not set."""

    work: ClassVar[str] = "Placing the images"
    """What a page says while it waits for the layout."""

    collection: str
    filter: Annotated[
        str, Option("Filters", "Show only some images, as in 'folder=sea|coast; brightness>=0.5'", "filter")
    ] = ""
    defaults: Annotated[Literal["current", "earlier"], Option("Defaults", "", "page")] = "current"
    """A view that was saved in library format 3 has "earlier", which keeps the layout that it had then."""

    def as_in_paper(self, collection: Collection) -> dict[str, object]:
        """Return the options that give the method of the view's paper, if they differ from the defaults."""
        return {}

    def place(self, collection: Collection) -> Placement:
        """Lay out the images that passed the filter."""
        raise NotImplementedError

    def place_run(self, collection: Collection, run: str) -> Placement:
        """Lay out a live view as far as one user's run has come."""
        return self.place(collection)

    def collections(self) -> tuple[str, ...]:
        return (self.collection,)

    def fetch(self, *, wait: bool = False, watcher: Progress | None = None) -> None:
        """Start getting the images, for a view whose images come from elsewhere."""

    @property
    def notice(self) -> str:
        """What the terms of the images' source require to be said beside them."""
        return ""

    def other_sources(self) -> tuple[str, ...]:
        """Return collections that are not shown, but whose features the view needs too."""
        return ()

    def needed_features(self, entry: Entry) -> list[Feature]:
        """Return the features that the view is made from."""
        return []

    def values_to_keep(self, shown: Collection, placement: Placement) -> tuple[np.ndarray, list[str] | list[float]]:
        """Return image ids, and what the view has found out about each, for a column."""
        raise InputError("There is nothing to keep.")

    def named_columns(self) -> list[str]:
        named = (getattr(self, name) for name, option in self.options().items() if option.chooses_column)
        filtering = (clause.column for clause in parse_filter(self.filter))
        return [name for name in (*named, *filtering) if name and name not in (SELECTION, HIDDEN)]
