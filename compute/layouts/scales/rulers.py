"""The scale of an axis: where its ticks and bin edges fall, and how its values are formatted."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...tables.columns import CYCLES, MONTHS, PERIODS, Unit

Tick = tuple[float, str]

DAY = 86_400
_SECONDS = {"s": 1, "m": 60, "h": 3600, "D": DAY, "M": 30.44 * DAY, "Y": 365.25 * DAY}
_DATE_STEPS = [
    *((unit, count) for unit in "sm" for count in (1, 2, 5, 10, 15, 30)),
    *(("h", count) for count in (1, 2, 3, 6, 12)),
    *(("D", count) for count in (1, 2, 7, 14)),
    *(("M", count) for count in (1, 2, 3, 6)),
    *(("Y", count * 10**power) for power in range(4) for count in (1, 2, 5)),
]
_ORIGINS = {"D": 4, "Y": -1970}  # NumPy counts from Thursday 1 January 1970: weeks start on Monday, and years at 0


@dataclass(frozen=True)
class Ruler:
    """The scale of an axis, which chooses its ticks and bins.

    Values are numbers, their logarithms, seconds since 1970, or positions in `names`.
    If `grain` is not 0, every value is a multiple of it, and no tick interval or bin is smaller.
    """

    title: str
    low: float
    high: float
    form: Literal["number", "log", "date", "names"] = "number"
    unit: Unit = ""
    names: tuple[str, ...] = ()
    grain: float = 0

    @property
    def is_discrete(self) -> bool:
        return self.form == "names" or self.unit in CYCLES

    @property
    def span(self) -> tuple[float, float]:
        """The low and high ends of the axis. They differ even if all the values are equal."""
        margin = 0.5 if self.is_discrete else 0 if self.high > self.low else self._lone_width / 2
        return self.low - margin, self.high + margin

    @property
    def _lone_width(self) -> float:
        return self.grain or (3600 if self.form == "date" else abs(self.low) / 5 or 1)

    def ticks(self, low: float, high: float, apart: float) -> list[Tick]:
        """Return (value, label) for round values from `low` to `high`, at least `apart` from each other."""
        if self.form == "names":
            return []  # the Axis chooses these ticks, because it knows how wide each category is
        apart = max(apart, self.grain, 1e-13 * max(abs(low), abs(high)))
        if self.form == "date":
            unit, count = _date_step(apart)
            ticks = [(value, _date_text(value, unit)) for value in _dates(low, high, unit, count).tolist()]
        elif self.unit in CYCLES:
            ticks = _cycle_ticks(self.unit, apart)
        elif self.form == "log":
            ticks = _log_ticks(low, high, apart)
        else:
            step = _round_step(apart, (1, 2, 5))
            ticks = [(value, _number_text(value, step, self.unit)) for value in _multiples(low, high, step)]
        slack = 1e-9 * apart
        return [tick for tick in ticks if low - slack <= tick[0] <= high + slack]

    def edges(self, bins: int) -> np.ndarray:
        """Return the edges of roughly `bins` bins of a round width.

        Each bin includes its lower edge, and the last bin includes its upper edge too.
        """
        if self.is_discrete:
            return np.arange(self.low - 0.5, self.high + 1)
        if self.unit in PERIODS and self.grain and (self.high - self.low) / self.grain < 2000:  # a bar for each
            return np.arange(self.low, self.high + 1.5 * self.grain, self.grain) - self.grain / 2
        width = max((self.high - self.low) / bins, self.grain)
        if self.low == self.high:
            return np.array(self.span)
        if self.form == "date":
            edges = _dates(self.low, self.high, *_date_step(0.75 * width))
            return edges[np.searchsorted(edges, self.low, "right") - 1 : np.searchsorted(edges, self.high, "right") + 1]
        if self.unit == "hue":
            return np.linspace(0, 1, bins + 1)
        step = _round_step(max(0.8 * width, self.grain), (1, 2, 5) if self.grain else (1, 2, 2.5, 4, 5))
        first, last = math.floor(self.low / step + 1e-9), math.ceil((self.high + self.grain / 2) / step - 1e-9)
        # Rounded, so that 0.3 opens the bin from 3 x 0.1.
        edges = np.array([float(f"{n * step:.15g}") for n in range(first, max(last, first + 1) + 1)])
        return edges - self.grain / 2


def _round_step(least: float, mantissas: tuple[float, ...]) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (*mantissas, 10) if m * power >= least * (1 - 1e-9))


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [float(n * step) for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _number_text(value: float, step: float, unit: Unit = "") -> str:
    if value and not 1e-5 <= abs(value) < 1e15:
        text = f"{value:.10g}"
    elif value and step >= 1e5:
        size, letter = next(
            (size, letter) for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if abs(value) >= size
        )
        text = f"{value / size:,.12g}{letter}"
    else:
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        text = f"{value:{',' if abs(value) >= 10_000 and unit not in ('year', *PERIODS) else ''}.{decimals}f}"
    return text.replace("-", "−")


def _cycle_ticks(unit: Unit, apart: float) -> list[Tick]:
    step = next((step for step in (1, 2, 3, 6, 12) if step >= apart), 24 * math.ceil(apart / 24))
    only_days = unit == "hour of week" and step >= 24
    return [(value, name[:3] if only_days else name) for value, name in list(CYCLES[unit].items())[::step]]


def _log_ticks(low: float, high: float, apart: float) -> list[Tick]:
    if apart < 0.04:  # when zoomed in closely, use linear round numbers
        step = _round_step(10**high * (1 - 10**-apart), (1, 2, 5))
        return [(math.log10(v), _number_text(v, step)) for v in _multiples(10**low, 10**high, step) if v > 0]
    mantissas = (
        (1, 1.5, 2, 3, 5, 7) if apart < 0.13 else (1, 2, 5) if apart <= 0.3 else (1, 3) if apart < 0.48 else (1,)
    )
    powers = _multiples(low, high, math.ceil(apart))
    return [
        (p + math.log10(m), _number_text(m * 10**p, 10**p / (10 if m % 1 else 1))) for p in powers for m in mantissas
    ]


def _date_step(seconds: float) -> tuple[str, int]:
    return next((step for step in _DATE_STEPS if _SECONDS[step[0]] * step[1] >= seconds), _DATE_STEPS[-1])


def _dates(low: float, high: float, unit: str, count: int) -> np.ndarray:
    """Return round dates as seconds since 1970, from one at or before `low` to one after `high`."""
    kind, origin = f"datetime64[{unit}]", _ORIGINS.get(unit, 0)
    first, last = (
        np.floor([low, high]).astype("int64").astype("datetime64[s]").astype(kind).astype("int64") - origin
    ) // count
    return (
        (np.arange(first, last + 2) * count + origin).astype(kind).astype("datetime64[s]").astype("int64").astype(float)
    )


def _date_text(seconds: float, unit: str) -> str:
    date, time = str(np.datetime64(int(seconds), "s")).split("T")
    year, month, day = map(int, date.rsplit("-", 2))
    if unit in "YM":
        return str(year) if unit == "Y" else f"{MONTHS[month - 1]} {year}"
    if unit == "D" or time == "00:00:00":
        return f"{day} {MONTHS[month - 1]} {year}"
    return f"{day} {MONTHS[month - 1]} {time if unit == 's' else time[:5]}"
