"""Naturalness: how close is this screenshot to a natural image, and why? Each tab is a page of its own."""

from components.shell import Page

from . import compare, evidence, frame, lab, own_values, score, validate

PAGES = (
    Page("/naturalness", "Naturalness", score.layout, "How is my chart seen?"),
    *(
        Page(tab.PATH, frame.TABS[tab.PATH], tab.layout, in_header=False)
        for tab in (compare, validate, lab, own_values, evidence)
    ),
)
