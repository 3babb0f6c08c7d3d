"""Figures of power spectra."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from components.figures import ACCENT, GUIDE, SECOND, Figure, axis, figure, plain
from compute.naturalness.breakdown import SizeBand
from compute.naturalness.methods import METHODS, Score
from compute.naturalness.spectrum import NATURAL_SLOPE, Spectrum

from .frame import signed

METHOD_COLOURS = {"standard": ACCENT, "paper": SECOND}
SERIES_COLOURS = (ACCENT, SECOND, "#3fb27f", "#c678dd", "#e0605e", "#38b8c7", "#b5a642", "#e283b4")
_CYCLES = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]


def frequency_axis(title: str = "Cycles per image", **settings: Any) -> dict[str, Any]:
    return axis(title, type="log", tickvals=_CYCLES, tickangle=0, **settings)


def power_axis(**settings: Any) -> dict[str, Any]:
    return axis("Power", type="log", exponentformat="power", nticks=6, minorloglabels="none", **settings)


def line(
    values: np.ndarray, name: str, colour: str, *, width: float = 1.5, dash: str = "solid", **extra: Any
) -> dict[str, Any]:
    """Return a Plotly line trace from values at the frequencies 1, 2, 3 and so on."""
    style = {"color": colour, "width": width, "dash": dash}
    hover = f"{plain(name)}<br>%{{x}} cycles: %{{y:.3g}}<extra></extra>"
    points = [float(f"{value:.4g}") for value in values]
    return {"x0": 1, "y": points, "name": plain(name), "mode": "lines", "line": style, "hovertemplate": hover} | extra


def guide(spectrum: Spectrum) -> dict[str, Any]:
    """Return the dashed reference line of slope −2 for a spectrum."""
    return line(10**spectrum.natural, "Slope −2", GUIDE, dash="dash", hovertemplate=None, hoverinfo="skip")


def score_figure(score: Score) -> Figure:
    """Return a figure of both methods' spectra and fitted lines, with their residuals below."""
    traces = []
    for method in reversed(METHODS):
        spectrum, colour = getattr(score, method), METHOD_COLOURS[method]
        name, weight = f"{method.capitalize()} {signed(spectrum.slope)}", 2 if method == "standard" else 1
        shared: dict[str, Any] = {"showlegend": False}  # the table above the figure is its key
        traces += [
            line(10**spectrum.log_power, name, colour, width=weight, **shared),
            line(10**spectrum.fitted, f"Fit, {name}", colour, width=1, dash="dot", **shared),
            line(spectrum.residuals, f"Residual, {method}", colour, width=1, yaxis="y2", **shared),
        ]
    return figure(
        [*traces, guide(score.standard)],
        xaxis=frequency_axis(anchor="y2", fixedrange=True),
        yaxis=power_axis(domain=[0.3, 1], fixedrange=True),
        yaxis2=axis("Residual", domain=[0, 0.24], fixedrange=True, nticks=3),
        showlegend=True,
        legend={"x": 1, "y": 1, "xanchor": "right", "yanchor": "top"},
        margin={"l": 10, "r": 10, "t": 6, "b": 0},
        hoverdistance=60,
    )


def band_shape(band: SizeBand) -> dict[str, Any]:
    place = {"x0": band.lowest, "x1": band.highest + 1, "y0": 0, "y1": 1, "yref": "paper"}
    return {"type": "rect", "layer": "below", "fillcolor": "rgba(255,176,32,0.2)", "line": {"width": 0}} | place


def sizes_figure(bands: list[SizeBand]) -> Figure:
    doublings = [float(np.log2(band.ratio)) for band in bands]
    reach = max(1, int(np.ceil(max(map(abs, doublings)))))
    ticks = np.arange(-reach, reach + 1) * max(1, reach // 2)
    bars = {
        "type": "bar",
        "x": [band.label.removesuffix(" px") for band in bands],
        "y": doublings,
        "marker": {"color": ACCENT},
        "text": [f"{band.ratio:.3g}" for band in bands],
        "textposition": "none",
        "hovertemplate": "%{x} px: %{text} times the natural power<extra></extra>",
    }
    labels = [f"×{2**tick}" if tick >= 0 else f"÷{2**-tick}" for tick in ticks.tolist()]
    return figure(
        [bars],
        xaxis=axis("Object size in pixels", type="category", fixedrange=True),
        yaxis=axis("Power ÷ natural", range=[-reach, reach], tickvals=ticks.tolist(), ticktext=labels, fixedrange=True),
        hovermode="x",
    )


def family_figure(
    spectra: Mapping[str, Spectrum], reference: Spectrum, colours: Mapping[str, str] | None = None
) -> Figure:
    """Return a figure of several spectra, each labelled with its name and slope."""
    traces = [
        line(
            10**spectrum.log_power,
            f"{name} {signed(spectrum.slope)}",
            (colours or {}).get(name, SERIES_COLOURS[n]),
            width=1.2,
        )
        for n, (name, spectrum) in enumerate(spectra.items())
    ]
    return figure([*traces, guide(reference)], xaxis=frequency_axis(), yaxis=power_axis())


def by_method(traces_of: Callable[[str], list[dict[str, Any]]]) -> Figure:
    """Return a figure with one plot for each scoring method, which share a legend and a power axis."""
    first, second = map(traces_of, METHODS)
    traces = [trace | {"legendgroup": trace["name"]} for trace in first]
    traces += [trace | {"legendgroup": trace["name"], "xaxis": "x2", "showlegend": False} for trace in second]
    axes = {
        name: frequency_axis(f"{method.capitalize()} method: cycles per image", domain=domain)
        for name, method, domain in zip(("xaxis", "xaxis2"), METHODS, ([0, 0.48], [0.52, 1]), strict=True)
    }
    return figure(traces, yaxis=power_axis(), **axes)


def overlay_figure(named: list[tuple[str, Score]]) -> Figure:
    """Plot several spectra over each other.

    Each spectrum is shifted so that its line of slope -2 starts at 1, which takes overall contrast out.
    """
    few = len(named) <= len(SERIES_COLOURS)

    def traces_of(method: str) -> list[dict[str, Any]]:
        traces, longest = [], 1
        for n, (name, score) in enumerate(named):
            spectrum, colour = getattr(score, method), SERIES_COLOURS[n] if few else METHOD_COLOURS[method]
            style: dict[str, Any] = {"width": 1.3} if few else {"width": 0.8, "opacity": 0.45, "showlegend": False}
            traces.append(line(10 ** (spectrum.log_power - spectrum.natural[0]), name[-32:], colour, **style))
            longest = max(longest, len(spectrum.log_power))
        return [*traces, line(np.arange(1.0, longest + 1) ** NATURAL_SLOPE, "Slope −2", GUIDE, dash="dash", width=2)]

    return by_method(traces_of)
