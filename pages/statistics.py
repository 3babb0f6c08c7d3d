"""The Statistics page, which says whether a difference or a trend is real, and how large it is."""

from collections.abc import Callable, Iterable, Sequence

from dash import ALL, Input, Output, State, callback, ctx, html, set_props
from dash.development.base_component import Component

from components import jobs
from components.canvas import CONTROLS, RELOAD, SCENE, Scene
from components.plot_page import PlotPage
from components.widgets import Children, address, attributes, fold, notice, recipe
from compute.layouts.statistics.view import StatsView
from compute.statistics.answers import Answer
from compute.statistics.report import SIGNIFICANT, fraction, p_value, writer_for
from compute.wording import with_spaces

_MOST_ROWS = 200

PAGE = PlotPage(
    "/statistics",
    "Statistics",
    "Is the difference or trend that I see real, and how large is it?",
    {
        StatsView: [
            "Choose a measure, and a category or a date to compare it by. With no measure, all are ranked by how much "
            "they differ, and the first is drawn. Click a group or a cell to select its images.",
            "Cliff's δ runs from −1 to 1. It is how much more often an image of the first group is higher than one of "
            "the second than lower. About 0.15 is small, and 0.5 is large.",
            "A 95% interval holds the values that agree with the data. A p under 0.05 says that a difference this "
            "large is rare by chance. It says nothing about its cause.",
            "If many images come from one artist, film or patient, choose that column as the Unit. Otherwise the "
            "intervals are too narrow. Use Within to rule out a third column as the cause.",
        ]
    },
    results=html.Aside(id="answer", className="answer", tabIndex=0, **attributes(aria_label="Result")),
    section="Explore",
)


@callback(Output("answer", "children"), Input(SCENE, "data"), prevent_initial_call=True)
def show_answer(scene: Scene | None) -> Children:
    if not scene or not (answer := scene["summary"].get("answer")):
        return None
    is_final = not scene["awaited"]
    numbers = address("/canvas/statistics.csv", view="stats", **scene["query"])
    downloads = [
        html.A("Numbers (CSV)", href=numbers, className="btn btn-sm btn-quiet"),
        html.Button("Figure…", className="btn btn-sm btn-quiet export-view"),
    ]
    return [
        recipe("Result", answer["sentence"])
        if is_final
        else notice("Not all images have been measured, so these numbers will change.", "info"),
        *map(notice, scene["notes"]),
        html.Div(downloads, className="refine") if is_final else None,
        *_tables(answer),
        fold("Methods", recipe("For a paper's methods", answer["methods"])) if is_final else None,
    ]


@callback(Input({"ranked": ALL}, "n_clicks"), prevent_initial_call=True)
def choose_measure(clicks: list[int | None]) -> None:
    if any(clicks):
        set_props(CONTROLS.identity("y"), {"value": ctx.triggered_id["ranked"]})


@callback(Input(jobs.COLLECTIONS, "data"), State(SCENE, "data", allow_optional=True), prevent_initial_call=True)
def follow_other_collections(collections: list[object], scene: Scene | None) -> None:
    """Draw again when a job ends, because the page's own poll follows only the first collection."""
    if scene and scene["view"] == "stats" and scene["awaited"] and "beside" in scene["query"]:
        set_props(RELOAD, {"data": str(collections)})


def _tables(answer: Answer) -> Iterable[Component]:
    if measures := answer.get("measures"):
        rows = (
            [
                html.Button(m["label"], id={"ranked": m["name"]}, className="link-button"),
                fraction(m["effect"]),
                _p(m["q"]),
            ]
            for m in measures
        )
        effect = "Spearman's ρ" if answer["question"] == "trend" else "Share of variance (η²)"
        yield _table("Measures, the strongest first", ("Measure", effect, "Corrected p (q)"), rows)
        return
    if groups := answer.get("groups"):
        write = writer_for(groups)
        rows = ([with_spaces(g["name"]), f"{g['n']:,}", write(g["median"]), _range(g, write)] for g in groups)
        yield _table("Groups", ("Group", "n", "Median", "95% interval"), rows)
    if pairs := sorted(answer.get("pairs", ()), key=lambda pair: (pair["p"] or 1, -abs(pair["effect"] or 0))):
        rows = (
            [with_spaces(f"{p['a']} against {p['b']}"), fraction(p["effect"]), _range(p, fraction), _p(p["p"])]
            for p in pairs
        )
        yield _table("Pairs, the clearest first", ("Pair", "Cliff's δ", "95% interval", "Corrected p"), rows)
    if table := answer.get("table"):
        cells = (
            (count, [with_spaces(f"{a}, {b}"), f"{count:,}", f"{share:.0%}"])
            for a, counts, shares in zip(table["rows"], table["counts"], table["shares"], strict=True)
            for b, count, share in zip(table["columns"], counts, shares, strict=True)
        )
        yield fold(
            "Counts and shares",
            _table("Cells", ("Cell", "n", "Share of its row"), (row for count, row in cells if count)),
        )
    if classes := answer.get("classes"):
        rows = (
            [with_spaces(c["name"]), f"{c['n']:,}", fraction(c["precision"]), fraction(c["recall"])] for c in classes
        )
        yield _table(f"Classes, with “{answer['truth']}” as the truth", ("Class", "n", "Precision", "Recall"), rows)


def _range(item: Answer, write: Callable[[float], str]) -> str:
    return "–" if item["low"] is None else f"{write(item['low'])} to {write(item['high'])}"


def _p(value: float | None) -> Children:
    return html.Strong(p_value(value)) if value is not None and value < SIGNIFICANT else p_value(value)


def _table(caption: str, headings: Sequence[str], rows: Iterable[list[Children]]) -> Component:
    body = [html.Tr([html.Th(first, scope="row"), *map(html.Td, rest)]) for first, *rest in rows]
    caption += f" ({_MOST_ROWS} of {len(body):,}; the CSV has all)" * (len(body) > _MOST_ROWS)
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings]))
    return html.Table([html.Caption(caption), head, html.Tbody(body[:_MOST_ROWS])])
