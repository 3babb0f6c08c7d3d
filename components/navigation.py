"""The list of pages, the header's links to them, and the tabs that join the pages of one section."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dash
from dash import html
from dash.development.base_component import Component

from compute.store.catalogue import find_entry

from .widgets import address, attributes, page_link

CARRIED = ("collection", "filter", "selection")
"""The link parameters that are kept when the user goes from one page to another."""


@dataclass(frozen=True)
class Page:
    """One page of the dashboard. `pages/__init__.py` lists all of them.

    Attributes:
        path: The page's address.
        name: The text of its tab, or of its entry in the header if it has no section.
        layout: Builds the page from the link's parameters.
        question: The question that the page answers, which is shown beside its tab and as a tooltip.
        first_view: The kind of view that a plot page opens with.
        section: The header entry that it shares with other pages, which then appear as tabs.
    """

    path: str
    name: str
    layout: Callable[..., Component]
    question: str = ""
    first_view: str = ""
    section: str = ""


def registered_pages() -> dict[str, Page]:
    """Return the dashboard's pages by their paths, in the order of the header."""
    return {entry["path"]: entry["page"] for entry in dash.page_registry.values() if "page" in entry}


def header_links(path: str, query: dict[str, Any]) -> Component:
    """Build the header's links: one for each section, which leads to its first page, and one for each other page."""
    sections: dict[str, list[Page]] = {}
    for page in registered_pages().values():
        sections.setdefault(page.section or page.name, []).append(page)
    links = [
        html.A(
            name,
            href=address(pages[0].path, **_carried(query)),
            className="carrying active" if any(page.path == path for page in pages) else "carrying",
            title=", ".join(page.name for page in pages) if len(pages) > 1 else pages[0].question,
        )
        for name, pages in sections.items()
    ]
    return html.Nav(links, **attributes(aria_label="Pages"))


def tabs(path: str, query: dict[str, Any], **kept: object) -> Component | None:
    """Build the tabs of the section that the page at `path` belongs to, or return None if it has no section.

    `kept` are further link parameters that all the tabs share.
    """
    current = registered_pages()[path]
    if not current.section:
        return None

    def tab(page: Page) -> Component:
        link, state = address(page.path, **_carried(query), **kept), "active" if page is current else ""
        if kept:
            return page_link(page.name, href=link, className=state, title=page.question)
        # The browser keeps the filter and the selection of a "carrying" link up to date.
        return html.A(page.name, href=link, className=f"carrying {state}".strip(), title=page.question)

    links = [tab(page) for page in registered_pages().values() if page.section == current.section]
    question = html.Span(current.question, className="question")
    return html.Nav([*links, question], className="tabs", **attributes(aria_label=current.section))


def _carried(query: dict[str, Any]) -> dict[str, Any]:
    """Return the parameters to pass on to other pages. There are none unless the link names a known collection."""
    entry = find_entry(str(query.get("collection", "")))
    return {name: query.get(name) for name in CARRIED} | {"collection": entry.name} if entry else {}
