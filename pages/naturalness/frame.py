"""What the Naturalness tabs share: the page frame, the choice of a set of screenshots, panels and tables."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, dcc, html
from dash.development.base_component import Component

from components import figure_export, navigation, shell
from components.drop_zone import drop_zone
from components.widgets import Children, address, field, in_browser
from compute.images.limits import MAX_UPLOAD_BYTES
from compute.naturalness.correlation import STATISTICS, Correlation
from compute.naturalness.methods import METHODS
from compute.screenshots.sets import EXAMPLE_SET, current_set_name, default_set_of, list_sets
from compute.store.catalogue import MAX_NAME_LENGTH, tidy_name
from server.sign_in import current_user

CORRELATION_HEADINGS = [f"{method.capitalize()}, {kind}" for method in METHODS for kind in STATISTICS]
SET, DROPPED, CHANGED = "set", "screenshots", "board-changed"
"""The ids of the set's drop-down list, the store of newly uploaded screenshots, and a store that signals edits."""


def page(path: str, query: dict[str, Any], controls: list[Children], *content: Children) -> Component:
    """Build a Naturalness page: `controls` in the sidebar, and `content` below the tabs."""
    tabs = navigation.tabs(path, query, set=query.get("set"))
    return shell.page(
        path,
        query,
        shell.sidebar(*controls),
        html.Main([tabs, html.Div(list(content), className="content", tabIndex=0)], className="tabbed"),
        figure_export.layout(of_charts=True),
    )


def chosen_set(query: dict[str, Any]) -> str:
    """Return the name of the screenshot set to show.

    That is the set in the link. Otherwise it is the signed-in user's own set or, with no sign-in, the set last added
    to.
    """
    user = current_user()
    latest = (name for name in list_sets() if name != EXAMPLE_SET and not user)
    return current_set_name(tidy_name(str(query.get("set", "")))[:MAX_NAME_LENGTH]) or next(
        latest, default_set_of(user)
    )


def set_picker(set_name: str) -> Component:
    """Build the drop-down list of sets, and a box for naming a new one. A set exists once it has a screenshot."""
    new = dbc.Input(id="new-set", placeholder="Type a name and press Enter", maxlength=MAX_NAME_LENGTH)
    choice = field("Screenshot set", dbc.Select(_set_choices(set_name), set_name, id=SET))
    return html.Div(
        [
            choice,
            html.Details([html.Summary("New set"), field("Name of the new set", new)], className="aside"),
            dcc.Store(CHANGED),
        ]
    )


def screenshot_zone(set_name: str) -> Component:
    limit = f"One or many, up to {MAX_UPLOAD_BYTES // 2**20} MB each"
    return drop_zone(
        DROPPED, address("/uploads/screenshots", set=set_name), "images", "Drop or paste screenshots", limit
    )


def panel(heading: Children, *children: Children) -> Component:
    return html.Section([html.H2(heading), *children], className="panel")


def hint(text: Children) -> Component:
    return html.P(text, className="hint")


def signed(value: float, decimals: int = 2, *, plus: bool = False) -> str:
    """Format a number with a true minus sign, and with a plus sign too if `plus` is set."""
    return f"{value:{'+' if plus else ''}z.{decimals}f}".replace("-", "−")


def number_table(header: list[str], rows: list[list[Children]], *, words: int = 1) -> Component:
    """Build a table whose first `words` columns hold text, and whose other columns hold right-aligned numbers."""

    def cells(kind: Any, row: list[Children]) -> Component:
        return html.Tr([kind(cell, className=None if n < words else "number") for n, cell in enumerate(row)])

    table = html.Table(
        [html.Thead(cells(html.Th, header)), html.Tbody([cells(html.Td, row) for row in rows])],
        className="table table-sm numbers",
    )
    return html.Div(table, className="table-responsive")


def method_name(method: str) -> Component:
    return html.Span(method.capitalize(), className=f"method {method}")


def correlation_text(correlation: Correlation) -> Children:
    """Format a correlation with its interval, in bold if the interval excludes zero."""
    return html.Strong(str(correlation)) if correlation.excludes_zero else str(correlation)


def _set_choices(set_name: str) -> list[dict[str, str]]:
    return [{"label": f"{name} ({count:,})", "value": name} for name, count in ({set_name: 0} | list_sets()).items()]


@callback(
    Output(SET, "options"),
    Input(DROPPED, "data", allow_optional=True),
    Input(CHANGED, "data"),
    State(SET, "value"),
    prevent_initial_call=True,
)
def count_sets(_dropped: object, _changed: object, set_name: str) -> list[dict[str, str]]:
    return _set_choices(set_name)


in_browser("openSet", Input(SET, "value"), prevent_initial_call=True)
in_browser(
    "startSet",
    Input("new-set", "n_submit"),
    State("new-set", "value"),
    prevent_initial_call=True,
)
