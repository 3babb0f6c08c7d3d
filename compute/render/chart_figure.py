"""Draw a chart from the Naturalness pages for print with Matplotlib, given its Plotly figure dictionary.

Only the Plotly features that those pages use are supported: lines, markers, bars, error bars, bands, rules and
annotations, on shared axes. Plotly's export is not used, because it needs a browser on the server and embeds no fonts.
"""

import html
import re
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..errors import InputError
from .fonts import matplotlib_settings
from .lettering import INKS, SLANT
from .paper import LETTER_SIZE, POINT, Paper, check_pixels, saved

Settings = dict[str, Any]

_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GRID = "#e2e2e2"


def chart_figure(chart: Any, paper: Paper, kind: str) -> bytes:
    """Return a chart as a file of format `kind`. `chart` has `data`, `layout` and its on-screen `height` in points."""
    sizes = dict.fromkeys(("font.size", "axes.labelsize"), LETTER_SIZE)
    try:
        size = paper.inches, min(max(chart["height"], 240), 900) * POINT / 72 + 0.3  # and a line for the legend
        check_pixels(size[0] * size[1] * paper.dpi**2 if kind == "png" else 0)
        with matplotlib_settings(sizes | {"axes.edgecolor": INKS["light"]["muted"], "axes.axisbelow": True}):
            _draw(figure := Figure(size, layout="constrained"), chart["data"], chart["layout"])
            return saved(figure, kind, paper.dpi)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError("This chart is empty or cannot be exported. Wait until it shows, and try again.") from error


def _draw(figure: Figure, traces: list[Settings], layout: Settings) -> None:
    x_axes, y_axes = ([name for name in (f"{side}axis", f"{side}axis2") if name in layout] for side in "xy")
    heights = [np.ptp(layout[name].get("domain", [0, 1])) for name in y_axes]
    grid = figure.subplots(len(y_axes), len(x_axes), sharex="col", sharey="row", squeeze=False, height_ratios=heights)
    names = list(dict.fromkeys(x for trace in traces for x in trace.get("x", ()) if isinstance(x, str)))
    groups, previous, legend = list(dict.fromkeys(trace.get("offsetgroup") for trace in traces)), np.zeros(0), {}
    for trace in traces:
        if trace.get("visible", True) is not True:  # switched off in the legend
            continue
        axes, y = grid[int(trace.get("yaxis") == "y2"), int(trace.get("xaxis") == "x2")], np.array(trace["y"], float)
        x = np.array([names.index(x) if isinstance(x, str) else x for x in trace.get("x", ())], float)
        x = x if "x" in trace else trace["x0"] + np.arange(len(y))
        x = x + 0.2 * (groups.index(trace.get("offsetgroup")) - (len(groups) - 1) / 2)
        drawn, previous = _draw_trace(axes, trace, x, y, previous), y
        # A page may use a table as its legend, so the exported file needs a legend of its own.
        if drawn and "name" in trace and trace.get("line", {}).get("width", 1) >= 1 and "yaxis" not in trace:
            legend[_text(trace["name"])] = drawn
    for (row, column), axes in np.ndenumerate(grid):
        _set_axis(axes, "x", layout[x_axes[column]], names, row == len(y_axes) - 1)
        _set_axis(axes, "y", layout[y_axes[row]], [], column == 0)
        axes.spines[["top", "right"]].set_visible(False)
    _draw_notes(grid[0, 0], layout)
    if len(legend) > 1:
        columns = max(int(figure.get_figwidth() * 72 / (0.62 * LETTER_SIZE * max(map(len, legend)) + 36)), 1)
        figure.legend(legend.values(), legend, loc="outside upper left", ncols=min(columns, len(legend)), frameon=False)


def _draw_trace(axes: Axes, trace: Settings, x: np.ndarray, y: np.ndarray, previous: np.ndarray) -> Line2D | None:
    style = trace.get("marker") or trace["line"]
    colour = _colour(style["color"])
    if trace.get("type") == "bar":
        axes.bar(x, y, color=colour)
        return None
    if "fill" in trace:
        axes.fill_between(x, previous, y, color=_colour(trace["fillcolor"]), linewidth=0)
    if bars := trace.get("error_y"):
        reach = np.nan_to_num(np.array([bars["arrayminus"], bars["array"]], float))
        axes.errorbar(x, y, reach, fmt="none", ecolor=colour, elinewidth=bars["thickness"] * POINT, capsize=2)
    if trace["mode"] == "markers":
        return axes.plot(x, y, "o", color=colour, markersize=style["size"] * POINT, markeredgewidth=0)[0]
    return axes.plot(
        x, y, _DASHES[style.get("dash", "solid")], color=colour, lw=style["width"] * POINT, alpha=trace.get("opacity")
    )[0]


def _set_axis(axes: Axes, side: str, settings: Settings, names: list[str], is_titled: bool) -> None:
    axis: Axis = getattr(axes, f"{side}axis")
    is_log = settings.get("type") == "log"
    if is_log:
        axes.set(**{f"{side}scale": "log"})
        low, high = axis.get_view_interval()
        axis.set_minor_formatter(ticker.NullFormatter())
        if high / low > 300 and settings.get("exponentformat"):
            axis.set_major_formatter(lambda value, _: "10" + f"{np.log10(value):z.0f}".translate(_SUPERSCRIPTS))
        else:
            inches = (
                axes.get_position().size[int(side == "y")] * axes.figure.bbox.size[int(side == "y")] / axes.figure.dpi
            )
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if inches > np.log10(high / low) else (1,)))
            axis.set_major_formatter("{x:g}")
    if names:
        axis.set_ticks(range(len(names)), list(map(_text, names)))
        axes.set_xlim(-0.5, len(names) - 0.5)
        room = axes.figure.bbox.width / axes.figure.dpi * 72 * 0.85 / len(names)
        if max(len(line) for name in names for line in _text(name).split("\n")) * 0.6 * LETTER_SIZE > room:
            axes.tick_params("x", labelrotation=SLANT, labelrotation_mode="xtick")
    elif "ticktext" in settings:
        axis.set_ticks(settings["tickvals"], settings["ticktext"])
    if "range" in settings and not settings.get("autorange") and not names:
        axes.set(**{f"{side}lim": np.power(10.0, settings["range"]) if is_log else settings["range"]})
    if settings.get("showgrid", True) and not names:
        axis.grid(color=_GRID, linewidth=POINT)
    if settings.get("zeroline"):
        axes.axhline(0, color=settings["zerolinecolor"], linewidth=POINT)
    if is_titled:
        axis.set_label_text(_text(settings["title"].get("text") or ""))


def _draw_notes(axes: Axes, layout: Settings) -> None:
    for shape in layout.get("shapes", ()):
        if shape["type"] == "rect":
            axes.axvspan(shape["x0"], shape["x1"], color=_colour(shape["fillcolor"]), linewidth=0, zorder=0)
        else:
            axes.axhline(shape["y0"], color=shape["line"]["color"], linestyle="--", linewidth=POINT)
    for note in layout.get("annotations", ()):
        place, offset = (note["x"], note["y"]), (note["ax"] * POINT, -note["ay"] * POINT)
        leader = {"arrowstyle": "-", "color": note["arrowcolor"], "lw": POINT, "relpos": (note["ax"] < 0, 0.5)}
        axes.annotate(
            _text(note["text"]),
            place,
            offset,
            textcoords="offset points",
            ha=note["xanchor"],
            va="center",
            arrowprops=leader,
        )


def _text(label: str) -> str:
    """Turn a Plotly label, in which users' text is escaped, back into text."""
    return html.unescape(label.replace("<br>", "\n"))


def _colour(css: str) -> str:
    if not css.startswith("rgba"):
        return css
    *levels, opacity = map(float, re.findall(r"[\d.]+", css))
    return "#" + bytes(map(round, [*levels, 255 * opacity])).hex()
