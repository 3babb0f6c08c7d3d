"""The Naturalness section, which scores and reviews screenshots. Each of its tabs is a page."""

from components.navigation import Page

from . import compare, evidence, lab, own_values, score, validate

PAGES = tuple(
    Page(tab.PATH, name, tab.layout, question, section="Naturalness")
    for tab, name, question in (
        (score, "Score", "How will people see my chart, and what should I change?"),
        (compare, "Compare", "Which of my screenshots does best?"),
        (validate, "Validate", "Do the scores agree with my own study?"),
        (lab, "Lab", "Do the paper's experiments hold?"),
        (own_values, "Your values", "How natural is a treemap of my numbers?"),
        (evidence, "Evidence", "How reliable are the scores?"),
    )
)
