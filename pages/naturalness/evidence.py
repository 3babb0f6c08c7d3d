"""The Evidence tab: how far the score and the predictions can be trusted."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from components.widgets import Children
from compute.naturalness.correlation import STATISTICS
from compute.naturalness.methods import MEASURES, METHODS
from compute.naturalness.reference import evidence, quantile, reference
from compute.reviews.evidence import TRAINING_SETS, appeal_evidence
from compute.reviews.predictors import Basis, shipped_predictors

from . import frame
from .frame import hint, panel, signed

PATH = "/naturalness/evidence"


def layout(**query: Any) -> Component:
    summary = [
        html.H2("In short"),
        html.P(
            "The score measures how natural a spectrum is. It does not measure whether a chart is liked, clear or "
            "correct."
        ),
        html.P(
            "The paper reports that contest winners and quicker interfaces lay nearer to slope −2. That rests on the "
            "entries of two contests and on three interfaces."
        ),
        html.P(
            "The two public sets of ratings on this page do not bear that out. Use Validate to test it on your own "
            "results."
        ),
        html.P("The predicted complexity and appeal do correlate with people's ratings, but their intervals are wide."),
    ]
    photographs = [signed(quantile("photographs", "standard", "slope", percent)) for percent in (50, 5, 95)]
    return frame.page(
        PATH,
        query,
        summary,
        html.Div(
            [
                _predictions(),
                panel(
                    "Web pages, rated for appeal",
                    html.P(
                        "Steeper spectra are liked more. Pages further from −2 are liked slightly more too, which is "
                        "the opposite of the paper's claim. A lower deviation does correlate with higher ratings, as "
                        "the paper expects."
                    ),
                    _correlations("rated-pages"),
                    hint(
                        "Screenshots and ratings: Reinecke and Gajos, rated by participants of LabintheWild. In "
                        "brackets is the 95% bootstrap interval; bold intervals exclude zero."
                    ),
                ),
                panel(
                    "Visualizations, rated for beauty",
                    html.P("With so few charts, only a very strong effect would show. None does."),
                    _correlations("rated-charts"),
                    hint(
                        "Pictures and ratings: BeauVis (He, Isenberg, Dachselt and Isenberg), rated by its "
                        "participants."
                    ),
                ),
                panel(
                    "Photographs",
                    html.P(
                        "Photographs themselves are often steeper than −2. Among "
                        f"{reference()['quantiles']['photographs']['count']:,} small ones the "
                        f"median slope is {photographs[0]}, and nine in ten lie from {photographs[1]} to "
                        f"{photographs[2]}."
                    ),
                ),
                panel(
                    "The paper's order of size distributions",
                    html.P(
                        "The paper found power nearest −2, then exponential, linear and constant, in every run. The "
                        "first three come in that order here too. Constant comes last only if its objects are large, "
                        "and the paper does not give their size. Its order of deviations mostly does not hold."
                    ),
                    _orders(),
                    hint(
                        f"Mean slope ± standard deviation over {reference()['lab seeds']} runs of 500 to 1,200 px. "
                        "The last "
                        "two columns count the runs that came in the paper's order, with medium / largest constant "
                        "objects."
                    ),
                ),
            ],
            className="panels",
        ),
    )


def _predictions() -> Component:
    bases: tuple[Basis, ...] = ("measures", "measures and network")
    rows: list[list[Children]] = [
        [
            name.capitalize(),
            f"{TRAINING_SETS[name].capitalize()}, cross-validated",
            predictor.count,
            *(signed(predictor.calibrations[basis].spearman, plus=True) for basis in bases),
        ]
        for name, predictor in shipped_predictors().items()
    ]
    for study, title in (("rated-pages", "Other web pages"), ("rated-charts", "Charts")):
        correlations = [appeal_evidence(study, basis) for basis in bases]
        rows.append(["Appeal", title, correlations[0].n, *map(frame.correlation_text, correlations)])
    return panel(
        "The review's predictions",
        html.P("These are Spearman correlations with people's ratings. Appeal is not valid for single charts."),
        frame.number_table(["Prediction", "Tested on", "n", "Pixel measures", "With DINOv2"], rows, words=2),
        hint("Fitted to the visualizations of SAVOIAS (Saraee, Jalal and Betke) and to Calista's rated web pages."),
    )


def _correlations(study: str) -> Component:
    rows = []
    for name in MEASURES:
        correlations = [evidence(study, method, name, kind) for method in METHODS for kind in STATISTICS]
        rows.append([name.capitalize(), correlations[0].n, *map(frame.correlation_text, correlations)])
    return frame.number_table(["Measure", "n", *frame.CORRELATION_HEADINGS], rows)


def _orders() -> Component:
    rows = [
        [
            f"{row['arrangement'].capitalize()}, {row['shape']}",
            frame.method_name(row["method"]),
            *(f"{signed(mean)} ± {spread:.2f}" for mean, spread in row["slopes"]),
            *(" / ".join(map(str, row[name])) for name in ("distance", "deviation")),
        ]
        for row in reference()["lab"]
    ]
    sizes = ["Power", "Exponential", "Linear", "Medium constant", "Largest constant"]
    return frame.number_table(["Picture", "Method", *sizes, "Distance", "Deviation"], rows, words=2)
