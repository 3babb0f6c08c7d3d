"""The Score tab's review: the predicted ratings, and the findings that say what to change."""

import re
import time
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from components.widgets import Children, attributes
from compute.images.display import UNLIKE_A_BROWSER
from compute.reviews import evidence
from compute.reviews.checks.finding import KINDS, Finding
from compute.reviews.measures import LABELS
from compute.reviews.predictors import Prediction, shipped_predictors
from compute.reviews.reviewing import Review
from compute.screenshots import reviews
from compute.screenshots.own_predictors import own_predictors
from compute.screenshots.reviews import is_downloading, why_plain
from compute.screenshots.sets import get_screenshot

from . import reliability
from .frame import hint, number_table, panel
from .picture import CLUTTER, LIT, PICTURED, PLAIN, SHOWN

_WIDTH_STORED = "viewing-width-stored"
_NOTHING = "No fault was found in its colours, contrast, text size or patterns."
_HEX_CODE = re.compile(r"(#[0-9a-f]{6})")


def predictions_layout() -> Component:
    clutter = html.Button("Where is it cluttered?", id="show-clutter", className="link-button")
    return panel(
        ["Predicted ratings", clutter],
        html.Div(id="predictions"),
        dcc.Interval("model-wait", interval=1500, max_intervals=0),  # each answer allows one more tick
        dcc.Store(_WIDTH_STORED),
    )


def findings_layout() -> Component:
    return html.Div(id="findings", className="findings", tabIndex=0, role="group", **attributes(aria_label="Findings"))


def measures_layout() -> Component:
    return panel("Pixel measures", html.Div(id="plain-measures"))


@callback(
    Output("predictions", "children"),
    Output(reliability.PREDICTIONS, "children"),
    Output("findings", "children"),
    Output("plain-measures", "children"),
    Output("model-wait", "max_intervals"),
    Input("sizes-text", "children"),  # after the spectrum, which shows first
    Input(_WIDTH_STORED, "data"),
    Input("model-wait", "n_intervals"),
    State(SHOWN, "data"),
    prevent_initial_call=True,
)
def show_review(_after: object, _stored: object, waits: int | None, shown: dict[str, int]) -> tuple[Any, ...]:
    review = reviews.review_screenshot(shot := get_screenshot(shown["id"]))
    set_props(LIT, {"data": {"finding": None}})  # as an output, it would make the picture wait for the review
    findings = [_finding(number, finding) for number, finding in enumerate(review.findings)]
    caveats = [hint(note) for note in shot.score.notes if note.startswith(UNLIKE_A_BROWSER)]
    measures = [[label, f"{review.description.measures[name]:.3g}"] for name, label in LABELS.items()]
    return (
        _predictions(review),
        _reliability(review),
        [html.H2("Findings"), *caveats, *(findings or [html.P(_NOTHING)])],
        number_table(["Measure", "Value"], measures),
        (waits or 0) + (review.description.embedding is None and is_downloading()),
    )


@callback(
    Input("viewing-width", "n_submit"),
    Input("viewing-width", "n_blur"),
    State("viewing-width", "value"),
    State(PICTURED, "data"),
    prevent_initial_call=True,
)
def store_viewing_width(_submits: int, _blurs: int, width: float | None, pictured: int | None) -> None:
    if pictured and width != reviews.viewing_width(shot := get_screenshot(pictured)):
        reviews.set_viewing_width(shot, None if width is None else round(width))
        set_props("viewing-width", {"value": reviews.viewing_width(get_screenshot(pictured))})
        set_props(_WIDTH_STORED, {"data": time.time()})


def _predictions(review: Review) -> list[Children]:
    gauges = [
        _gauge(
            name.capitalize(),
            evidence.interval(name, prediction),
            evidence.standing(name, prediction),
            prediction,
            predictor.scale,
        )
        for name, predictor in shipped_predictors().items()
        for prediction in [review.predictions[name]]
    ]
    for name, predictor in own_predictors().items():
        if predictor:
            prediction = predictor.predict(review.description)
            numbers, count = f"{prediction.value:.3g} ({prediction.low:.3g} to {prediction.high:.3g})", predictor.count
            gauges.append(
                _gauge(
                    name,
                    numbers,
                    f"Higher than {prediction.percentile:.0f}% of your {count} rated screenshots",
                    prediction,
                    predictor.scale,
                )
            )
    return [*gauges, hint(why_plain()) if review.predictions["complexity"].basis == "measures" else None]


def _reliability(review: Review) -> list[Children]:
    """Say how well the predictions agreed with people's ratings."""
    basis = review.predictions["complexity"].basis
    return [html.P(evidence.grounds(name, basis)) for name in review.predictions]


def _gauge(title: str, numbers: str, standing: str, prediction: Prediction, scale: tuple[float, float]) -> Component:
    """Build one predicted rating: its numbers, a bar that shows its interval on the scale, and its percentile."""
    low, value, high = (
        f"{(number - scale[0]) / (scale[1] - scale[0]):.1%}"
        for number in (prediction.low, prediction.value, prediction.high)
    )
    bar = html.Div(className="bar", style={"--low": low, "--value": value, "--high": high})
    note = html.Small(f"{standing}. {evidence.UNLIKE if prediction.unlike_training else ''}")
    doubt = " doubtful" if prediction.unlike_training else ""
    return html.Div([html.Span([html.Strong(title), f" {numbers}"]), bar, note], className=f"gauge{doubt}")


def _finding(number: int, finding: Finding) -> Component:
    words = [
        html.Span(part, className="hex-code", style={"--colour": part}) if _HEX_CODE.fullmatch(part) else part
        for part in _HEX_CODE.split(finding.message)
    ]
    content = [html.Span(number + 1, className="number"), html.Span([html.Strong(f"{KINDS[finding.kind]}. "), *words])]
    return html.Button(content, id={"finding": number}, **attributes(aria_pressed="false"))


@callback(
    Output(LIT, "data", allow_duplicate=True),
    Output("overlay", "value", allow_duplicate=True),
    Output({"finding": ALL}, "aria-pressed"),
    Input({"finding": ALL}, "n_clicks"),
    State(LIT, "data"),
    State(SHOWN, "data"),
    prevent_initial_call=True,
)
def light_finding(clicks: list[int | None], lit: dict[str, int | None], shown: dict[str, int]) -> tuple[Any, ...]:
    """Highlight every location of the clicked finding, simulating the colour vision that it concerns.

    A second click on the same finding removes the highlight.
    """
    if not any(clicks) or not isinstance(ctx.triggered_id, dict):
        raise PreventUpdate
    number = None if lit["finding"] == ctx.triggered_id["finding"] else ctx.triggered_id["finding"]
    visions = dict(
        enumerate(finding.vision for finding in reviews.review_screenshot(get_screenshot(shown["id"])).findings)
    )
    overlay = f"{visions[number]}/0" if number is not None and visions.get(number) else PLAIN
    return {"finding": number}, overlay, [str(n == number).lower() for n in range(len(clicks))]


@callback(
    Output("overlay", "value", allow_duplicate=True), Input("show-clutter", "n_clicks"), prevent_initial_call=True
)
def show_clutter(_clicks: int) -> str:
    return CLUTTER
