"""Keep the review of a set's screenshots going, and show its progress, while the Compare or Validate tab is open."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component

from compute.screenshots.reviews import is_downloading, review_all, served_review_model, why_plain
from compute.screenshots.sets import list_screenshots

from . import frame

WAITING = "reviews-waiting"
"""The id of a store that holds the number of screenshots that still have no review."""

_SECONDS_PER_STEP = 2.0


def layout() -> Component:
    steps = dcc.Interval("review-step", interval=400, max_intervals=1)
    return html.Div([html.P(id="review-progress", className="hint", role="status"), steps, dcc.Store(WAITING)])


@callback(
    Output("review-progress", "children"),
    Output("review-step", "max_intervals"),
    Input("review-step", "n_intervals"),
    Input(frame.DROPPED, "data", allow_optional=True),
    Input("all-sets", "value", allow_optional=True),
    State(frame.SET, "value"),
    prevent_initial_call=True,
)
def review_further(step: int | None, _dropped: object, all_sets: bool | None, set_name: str) -> tuple[Any, ...]:
    """Wait briefly for more reviews, and show the progress.

    Each answer allows one more tick of the interval, so that requests never pile up.
    """
    shots = list_screenshots(None if all_sets else set_name)
    waiting = review_all(shots, _SECONDS_PER_STEP) if shots else 0
    set_props(WAITING, {"data": waiting})  # as an output, it would hold up the page's controls during every step
    if not shots:
        return None, step or 0
    notes = [f"Reviewing: {len(shots) - waiting:,} of {len(shots):,}."] if waiting else []
    notes += [] if served_review_model() else [why_plain()]
    return " ".join(notes), (step or 0) + (waiting > 0 or is_downloading())
