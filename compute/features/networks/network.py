"""The networks that can give a library its embedding, and all that the rest of Imagescape knows of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..onnx_model import CPU, OnnxModel, Scaling
from ..patches import Packing, grid_places
from . import dinov2


@dataclass(frozen=True)
class Network:
    """A network whose graph gives `embedding` (n, dimensions) and `cells` (n, dimensions, grid, grid).

    Attributes:
        version: Names its weights and graph. Stored vectors, and all that derives from them, carry it.
        scaling: The pixel values that it expects.
        cell_width: The side of the patch that is shown for a cell, in cells.
        stored_dimensions: The numbers that are kept of each cell.
    """

    version: str
    dimensions: int
    grid: int
    scaling: Scaling
    cell_width: float
    stored_dimensions: int

    @property
    def packing(self) -> Packing:
        return Packing(self.grid**2, self.stored_dimensions, 128, 25 * self.stored_dimensions**0.5)


DINOV2_SMALL = Network("dinov2.1", dinov2.WIDTH, dinov2.SIDE // dinov2.PATCH // dinov2.POOLED, "imagenet", 1.5, 128)

EFFICIENTNET_LITE0 = Network("lite0.1", 1280, 7, "signed", 2, 256)
"""The network of format 3. Its graph cannot be built any more, but a library that has it may go on using it."""


@dataclass(frozen=True)
class NetworkPass:
    """One run of a network on pictures. It gives the embedding, and the cells as packed patches of unit length.

    A fixed random projection keeps the cells' distances to a few per cent, in far less space.
    """

    network: Network
    model: OnnxModel

    @property
    def is_on_gpu(self) -> bool:
        return self.model.provider != CPU

    def __call__(self, pixels: np.ndarray) -> dict[str, np.ndarray]:
        return self._vectors(*self.model.run(pixels, "embedding", "cells"))

    def together(self, pictures: Sequence[np.ndarray]) -> list[dict[str, np.ndarray]]:
        """Run a batch, as a GPU needs. In a quantised graph, each picture's vectors would depend on the others."""
        return [self._vectors(*outputs) for outputs in self.model.run_batch(pictures, "embedding", "cells")]

    def _vectors(self, embedding: np.ndarray, cells: np.ndarray) -> dict[str, np.ndarray]:
        network = self.network
        cells = cells.reshape(network.dimensions, -1).T
        cells /= np.maximum(np.linalg.norm(cells, axis=1, keepdims=True), 1e-9)
        packed = network.packing.pack(grid_places(network.grid, network.cell_width), cells @ _projection(network))
        return {"embedding": embedding, "cells": packed}


@cache
def _projection(network: Network) -> np.ndarray:
    # RandomState gives the same numbers in every version of NumPy, as stored descriptors need.
    columns = np.random.RandomState(0).standard_normal((network.dimensions, network.stored_dimensions))
    return (columns / np.sqrt(columns.shape[1])).astype(np.float32)
