"""Analyses for the runner's tests. Workers import them, so they keep their record in files."""

import os
from pathlib import Path

from compute.analyses.analysis import Analysis
from compute.analyses.inputs import FromOriginal, FromThumbnail
from compute.sources.folder import Source
from compute.sources.items import Item
from compute.tables.columns import Column

RAISES, CRASHES = 13, 14


class Red(Analysis):
    """The red of a picture's first pixel. Two values of its blue make it fail."""

    label, version, input = "Red", "1", FromThumbnail(32)

    def __init__(self, column="red"):
        self.name, self._column = f"test.{column}", column

    @property
    def columns(self):
        return (Column(self._column, self._column.capitalize()),)

    def compute(self, batch):
        for pixels in batch:
            if pixels[0, 0, 2] == RAISES:
                raise ValueError("unlucky")
            if pixels[0, 0, 2] == CRASHES:
                os._exit(1)
        return [[pixels[0, 0, 0]] for pixels in batch]


class Width(Red):
    input = FromOriginal()

    def compute(self, batch):
        return [[picture.pixels.shape[1]] for picture in batch]


class CountedItem(Item):
    def read(self, display, at_least=None):
        with Path(self.file).parents[1].joinpath("reads").open("a") as record:
            record.write(f"{Path(self.file).name}\n")
        return super().read(display, at_least)


class CountedFolder(Source):
    def item(self, name):
        return CountedItem(super().item(name).file)
