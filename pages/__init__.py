"""One module or folder per page: layout and callbacks, and no arithmetic."""

import dash

from . import collections, naturalness, not_found, plots


def register_pages() -> None:
    """In the header's order."""
    for order, (module, path, name, layout) in enumerate(
        [
            (collections, "/collections", "Collections", collections.layout),
            (plots, "/plots", "Image plots", plots.PAGE.layout),
            (naturalness, "/naturalness", "Naturalness", naturalness.layout),
        ]
    ):
        dash.register_page(
            module.__name__,
            path=path,
            name=name,
            title=f"{name} · Imagescape",
            order=order,
            layout=layout,
            in_header=True,
        )
    dash.register_page("home", path="/", title="Imagescape", layout=plots.PAGE.layout)
    dash.register_page("not_found_404", title="Not found · Imagescape", layout=not_found.layout)
