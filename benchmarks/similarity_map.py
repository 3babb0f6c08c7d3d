"""Benchmark the similarity map of a large collection whose features are already computed."""

from collections.abc import Iterator
from pathlib import Path

from compute.analyses.registry import EMBEDDING

from . import prepared
from .dashboard import COMMAND
from .results import Result, time_and_memory


def at_size(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count, EMBEDDING)
    command = [*COMMAND, "plot", "map", "large", "--layout", str(work / "map.csv"), "--shape"]
    grid, islands = (time_and_memory([*command, shape]) for shape in ("grid", "islands"))
    yield Result("A similarity map", grid[0], "s", 60, f"The whole command; as islands, {islands[0]:.0f} s")
    yield Result("The similarity map's memory", max(grid[1], islands[1]), "MB", 3072)
