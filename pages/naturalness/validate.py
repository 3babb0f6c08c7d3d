"""The Validate tab, which correlates naturalness and the review with a lab's own ranks, ratings or task times."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html
from dash.development.base_component import Component

from components import figures
from components.controls import decimal_mark, segmented
from components.drop_zone import drop_zone
from components.figures import Figure, axis, plain
from components.widgets import Children, address, empty_state, field, fold, notice, page_link
from compute.errors import InputError
from compute.naturalness.correlation import STATISTICS, Correlation, correlate
from compute.naturalness.methods import MEASURES, METHODS
from compute.screenshots.studies import Study, open_study
from compute.wording import counted

from . import frame, own_ratings, reviewing
from .frame import hint, panel
from .spectra import METHOD_COLOURS

PATH = "/naturalness/validate"
_QUESTIONS_AT_MOST, _NAMED_AT_MOST = 24, 8

Found = dict[tuple[str, str, str, str], Correlation]
"""Correlations, keyed by question, method, measure and statistic."""


def layout(**query: Any) -> Component:
    set_name = frame.chosen_set(query)
    controls = [
        frame.set_picker(set_name),
        drop_zone("study", address("/uploads/studies", set=set_name), "table", "Drop a table of results"),
        field("Outcome", dbc.Select(id="outcome", placeholder="From the table")),
        field("Analyse separately", dbc.Select(id="question", placeholder="Each numeric column")),
        segmented("Measure", "measure", {name: name.capitalize() for name in MEASURES}, "distance"),
        segmented("Type of correlation", "statistic", {name: name for name in STATISTICS}, STATISTICS[0]),
        reviewing.layout(),
        fold("More", decimal_mark("study-decimal")),
        fold(
            "How to read this",
            html.P(
                "The paper expects a larger distance to go with worse results: a positive correlation with ranks and "
                "times, and a negative one with ratings."
            ),
            html.P(
                "An interval that includes zero is no evidence either way. One in twenty excludes zero by chance, so a "
                "lone result among many means little. None of this shows a cause."
            ),
        ),
    ]
    results = dbc.Spinner(html.Div(id="study-results", className="panels"), delay_show=400)
    return frame.page(PATH, query, controls, html.Div([results, own_ratings.layout()], className="panels"))


@callback(
    Output("outcome", "options"),
    Output("outcome", "value"),
    Output("question", "options"),
    Output("question", "value"),
    Input("study", "data"),
    Input("study-decimal", "value"),
    State(frame.SET, "value"),
)
def offer_columns(_dropped: object, decimal: Any, set_name: str) -> tuple[Any, ...]:
    try:
        study = open_study(set_name, decimal or None)
    except InputError:
        study = None  # show_study says why
    if study is None or not study.outcomes:
        return [], "", [], ""
    splits = [
        {"label": "Each numeric column", "value": ""},
        *({"label": f"Each value of {name}", "value": name} for name in study.splits),
    ]
    return study.outcomes, study.outcomes[0], splits, study.usual_split or ""


@callback(
    Output("study-results", "children"),
    *(Input(name, "value") for name in ("outcome", "question", "measure", "statistic")),
    State("study-decimal", "value"),
    State(frame.SET, "value"),
)
def show_study(outcome: str, split: str, measure: str, statistic: str, decimal: Any, set_name: str) -> Children:
    try:
        study = open_study(set_name, decimal or None)
    except InputError as error:
        return notice(f"The table no longer fits this set. {error}")
    if study is None or outcome not in study.outcomes:
        return empty_state(
            "clipboard-data",
            "Test the score against your own results",
            html.P(
                "Score a set of screenshots, and then drop a CSV, TSV or xlsx table here: a column of their file "
                "names, and columns of ranks, ratings or task times. Several rows for one screenshot are averaged."
            ),
            page_link("See what two public data sets show", href=address("/naturalness/evidence")),
        )
    questions = study.questions(outcome, split if split in study.splits else None)
    shown = dict(list(questions.items())[:_QUESTIONS_AT_MOST])
    found = {
        (question, method, name, kind): correlate(study.measure(method, name), values, kind)
        for question, values in shown.items()
        for method in METHODS
        for name in MEASURES
        for kind in STATISTICS
    }
    left_out = (
        f" Only the first {len(shown)} of {len(questions)} questions are shown." if len(shown) < len(questions) else ""
    )
    charts = [
        panel(
            f"Mean and range of {measure} by {outcome}",
            figures.chart(_ranks_figure(study, outcome, measure), height=280),
        ),
        panel(
            f"{statistic} correlation with {measure}",
            figures.chart(_correlations_figure(found, list(shown), measure, statistic), height=280),
        )
        if found
        else None,
    ]
    table = panel(
        "All correlations",
        _table(found, list(shown)),
        hint(
            "In brackets is the 95% bootstrap interval, which needs six screenshots. Bold intervals exclude "
            f"zero.{left_out}"
        ),
    )
    return [
        *_matching(study),
        html.Div(charts, className="halves"),
        table if found else hint("Correlations need a column of numbers."),
    ]


def _matching(study: Study) -> list[Children]:
    """Build the summary of how the table's rows matched the screenshots, with warnings about those that did not."""

    def some(names: list[str]) -> str:
        return ", ".join(names[:_NAMED_AT_MOST]) + (
            f" and {len(names) - _NAMED_AT_MOST:,} more" if len(names) > _NAMED_AT_MOST else ""
        )

    lacking, strays = study.unmatched_screenshots, study.unmatched_rows
    return [
        html.P(
            f"{study.name}: {counted(len(study.rows), 'row')} for "
            f"{counted(len(study.screenshots) - len(lacking), 'screenshot')}.",
            className="file-name",
        ),
        notice(f"No row for: {some(lacking)}.") if lacking else None,
        notice(f"No screenshot for: {some(strays)}.") if strays else None,
        *map(notice, study.notes),
    ]


def _ranks_figure(study: Study, outcome: str, measure: str) -> Figure:
    ranks = study.ranks(outcome)
    labels = [f"{plain(rank)}<br>n = {len(members)}" for rank, members in ranks.items()]
    groups = {method: [study.measure(method, measure)[members] for members in ranks.values()] for method in METHODS}
    series = {method: [(g.mean(), g.min(), g.max()) for g in groups[method]] for method in METHODS}
    return figures.ranges_figure(labels, series, METHOD_COLOURS, axis(measure.capitalize()), plain(outcome))


def _correlations_figure(found: Found, questions: list[str], measure: str, statistic: str) -> Figure:
    chosen = {method: [found[question, method, measure, statistic] for question in questions] for method in METHODS}
    series = {method: [(c.value, c.low, c.high) for c in chosen[method]] for method in METHODS}
    scale = axis("Correlation", range=[-1.08, 1.08], zeroline=True, zerolinecolor=figures.GUIDE)
    return figures.ranges_figure(list(map(plain, questions)), series, METHOD_COLOURS, scale)


def _table(found: Found, questions: list[str]) -> Component:
    rows = [
        [
            question,
            name.capitalize(),
            found[question, METHODS[0], name, STATISTICS[0]].n,
            *(frame.correlation_text(found[question, method, name, kind]) for method in METHODS for kind in STATISTICS),
        ]
        for question in questions
        for name in MEASURES
    ]
    return frame.number_table(["Question", "Measure", "n", *frame.CORRELATION_HEADINGS], rows, words=2)
