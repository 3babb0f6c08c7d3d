"""Write an ONNX graph node by node, so that published weights run without PyTorch."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

# On processors without VNNI, the sum of two 8-bit products can overflow its 16-bit accumulator. With 7-bit weights it
# cannot, so every processor gives the same vectors.
_LARGEST_WEIGHT = 63


class Graph:
    """A builder for an ONNX graph. Each method adds nodes and returns the name of their output."""

    def __init__(self) -> None:
        self._nodes: list[Any] = []
        self._constants: dict[str, np.ndarray] = {}

    def node(self, kind: str, *inputs: str | np.ndarray, name: str = "", **settings: Any) -> str:
        """Add an operator. An array among its inputs becomes a constant."""
        return self._add(kind, inputs, [name or f"step{len(self._nodes)}"], settings)[0]

    def linear(self, source: str, weight: np.ndarray, bias: np.ndarray, *, is_quantised: bool) -> str:
        """Add `source @ weight.T + bias`. If quantised, use one scale per output and one for the whole input."""
        if not is_quantised:
            return self.node("Add", self.node("MatMul", source, weight.T), bias)
        scales = np.maximum(np.abs(weight).max(axis=1), 1e-12) / _LARGEST_WEIGHT
        names = [f"step{len(self._nodes)}.{part}" for part in ("values", "scale", "zero")]
        values, scale, zero = self._add("DynamicQuantizeLinear", [source], names, {})
        whole = self.node("MatMulInteger", values, np.rint(weight.T / scales).astype(np.int8), zero)
        product = self.node("Mul", self.node("Cast", whole, to=1), self.node("Mul", scale, scales))
        return self.node("Add", product, bias)

    def serialised(self, side: int, outputs: Mapping[str, Sequence[int]]) -> bytes:
        """Return the model, whose input is `pixels` of shape (images, 3, side, side)."""
        from onnx import TensorProto, helper, numpy_helper

        def port(name: str, shape: Sequence[int]) -> Any:
            return helper.make_tensor_value_info(name, TensorProto.FLOAT, ["images", *shape])

        graph = helper.make_graph(
            self._nodes,
            "network",
            [port("pixels", (3, side, side))],
            [port(name, shape) for name, shape in outputs.items()],
            [numpy_helper.from_array(values, name) for name, values in self._constants.items()],
        )
        return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 20)], ir_version=9).SerializeToString()

    def _add(
        self, kind: str, inputs: Sequence[str | np.ndarray], outputs: list[str], settings: dict[str, Any]
    ) -> list[str]:
        from onnx import helper

        names = [source if isinstance(source, str) else self._constant(source) for source in inputs]
        self._nodes.append(helper.make_node(kind, names, outputs, **settings))
        return outputs

    def _constant(self, values: np.ndarray) -> str:
        name = f"constant{len(self._constants)}"
        self._constants[name] = np.ascontiguousarray(values, np.float32 if values.dtype.kind == "f" else None)
        return name
