"""A line of the table, and the timing that goes into it."""

import statistics
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Result:
    """`limit` is the most that `value` may be, or with `at_least` the least."""

    name: str
    value: float
    unit: str
    limit: float | None = None
    detail: str = ""
    at_least: bool = False

    def row(self) -> str:
        target = ""
        if self.limit is not None:
            met = self.value >= self.limit if self.at_least else self.value <= self.limit
            target = f"{'≥' if self.at_least else '≤'} {self.limit:,g}" + ("" if met else ", **missed**")
        value = f"{self.value:,.0f}" if self.value >= 20 or isinstance(self.value, int) else f"{self.value:.1f}"
        return f"| {self.name} | {value} {self.unit} | {target} | {self.detail} |"


def seconds(action: Callable[[], object], repeats: int = 1) -> float:
    """The median time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_memory(command: list[str]) -> int:
    """The largest sum of resident memory over the command and its workers."""
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children()]))
        time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak
