"""One module or folder per page: layout and callbacks, and no arithmetic."""

import dash

from components.shell import guarded

from . import audit, collections, entourage, naturalness, not_found, plots, search, slices, space, table, words


def register_pages() -> None:
    """Register the pages with Dash, in the header's order."""
    plotting = (plots, slices, entourage, space, words, search)
    pages = (collections.PAGE, *(own.PAGE.page for own in plotting), audit.PAGE, table.PAGE.page, *naturalness.PAGES)
    for order, page in enumerate(pages):
        title, layout = f"{page.name} · Imagescape", guarded(page.layout)
        dash.register_page(
            page.path, path=page.path, name=page.name, title=title, order=order, layout=layout, page=page
        )
    dash.register_page("home", path="/", title="Imagescape", layout=guarded(plots.PAGE.layout))
    dash.register_page("not_found_404", title="Not found · Imagescape", layout=guarded(not_found.layout))
