"""Lay out a graph by simulating its edges as springs, whose rest lengths are the distances between the images.

The paper's springs alone let unconnected parts lie on each other, and drop a neighbour that is beyond the radius.
So here a spring weakens beyond the radius instead of letting go; all vertices repel each other a little; and each is
drawn a little towards its place in a projection. The last two vanish as the graph becomes complete, which leaves MDS.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...compiled import compiled
from .graph import SIZE, Graph, rms

LIFETIME = 600
"""The number of steps after which a layout counts as settled."""

_HOT_STEPS, _COOLING_STEPS, _GLIDING_STEPS = 200, 150, 120
_STEP, _MOMENTUM = 0.5, 0.85
_TETHER = 0.15
_MESH = 48


@dataclass(frozen=True, eq=False)
class Springs:
    """The forces on a graph's vertices, in layout units. A weak `tether` pulls each vertex to its place in `homes`."""

    graph: Graph
    rests: np.ndarray
    homes: np.ndarray
    radius: float
    tether: float
    charge: float
    as_in_paper: bool


@dataclass
class Motion:
    """The changing state of an animated layout.

    `age` is the number of steps since it was last shaken. `homes` are those of the Springs, rotated to match `places`.
    """

    places: np.ndarray
    speeds: np.ndarray
    homes: np.ndarray
    pinned: np.ndarray
    age: float = 0

    @classmethod
    def at(cls, homes: np.ndarray) -> "Motion":
        """Start a motion with each vertex slightly off its home, so that vertices with the same home can separate."""
        shake = 1e-3 * SIZE * np.random.default_rng(0).standard_normal(homes.shape)
        return cls(homes + shake, np.zeros_like(homes), homes, np.zeros(len(homes), bool))

    def warm(self) -> None:
        """Let the layout move again, enough to settle around a change but not to rearrange everything."""
        self.age = min(self.age, _HOT_STEPS)

    def reheat(self) -> None:
        """Shake the vertices that are not pinned, and restart the cooling schedule."""
        shake = 0.2 * SIZE * np.random.default_rng(int(self.age)).standard_normal(self.places.shape)
        self.places += shake * ~self.pinned[:, None]
        self.age = 0


def make_springs(graph: Graph, radius: float, *, as_in_paper: bool = False) -> Springs:
    """Scale a graph's forces to a layout's units. `radius` is in typical edge lengths, and 0 for no limit."""
    count, degree = len(graph), max(2 * len(graph.edges) / len(graph), 1)
    sparseness = 0 if as_in_paper else 1 - 2 * len(graph.edges) / max(count * (count - 1), 1)
    length, flat = float(graph.lengths.mean()) if len(graph.edges) else 0, rms(graph.plane)
    # The radius of a disc in which each vertex would have its neighbours within about two edge lengths.
    room = max(2 * length * math.sqrt(count / degree), 0.1 * graph.typical_distance) * sparseness
    spread = max(flat, 0.2 * room)
    scale = SIZE / max(math.hypot(spread, room / math.sqrt(2)), 1e-9 * graph.typical_distance)
    tether, usual = _TETHER * sparseness, max(length * scale, 0.5 * SIZE * math.sqrt(degree / count))
    homes = graph.projection("pca") * (spread * scale / SIZE)
    charge = tether * (room * scale) ** 2 / count
    return Springs(graph, graph.lengths * scale, homes, radius * usual or math.inf, tether, charge, as_in_paper)


def advance(springs: Springs, motion: Motion, steps: float) -> None:
    """Advance the simulation by `steps`, with momentum and cooling. A fraction of a step gives slow motion."""
    edges, masses = springs.graph.edges, springs.graph.degrees + 1.0
    while steps > 0 and motion.age < LIFETIME:
        share, steps = min(steps, 1.0), steps - 1
        # A wide radius at first lets distant neighbours find each other.
        heat = 0 if springs.as_in_paper else max(1 - motion.age / _HOT_STEPS, 0)
        forces = springs.tether * (motion.homes - motion.places)
        if springs.charge:
            _repel(motion.places, springs.charge, forces)
        radius = springs.radius + SIZE * heat**2
        _pull(motion.places, edges, springs.rests, radius, springs.as_in_paper, motion.pinned, forces)
        pace = share * min((LIFETIME - motion.age) / _COOLING_STEPS, 1)
        _move(motion.places, motion.speeds, forces, masses, motion.pinned, share, pace)
        motion.age += share


def glide(motion: Motion, steps: float) -> None:
    """Move the vertices smoothly towards their positions in a projection, for layouts that have no springs."""
    motion.age = LIFETIME if motion.age + steps >= _GLIDING_STEPS else motion.age + steps
    share = 1 if motion.age >= LIFETIME else 1 - 0.95**steps
    motion.places += share * (motion.homes - motion.places) * ~motion.pinned[:, None]


@compiled
def _pull(
    places: np.ndarray,
    edges: np.ndarray,
    rests: np.ndarray,
    radius: float,
    lets_go: bool,
    pinned: np.ndarray,
    forces: np.ndarray,
) -> None:
    """Add each spring's force to `forces`. Beyond `radius` a spring weakens or, with `lets_go`, has no effect."""
    for edge in range(len(edges)):
        i, j = np.uint64(edges[edge, 0]), np.uint64(edges[edge, 1])
        x, y = places[i, 0] - places[j, 0], places[i, 1] - places[j, 1]
        square = x * x + y * y + 1e-18
        beyond = 0.0 if lets_go else radius * radius / square
        strength = 1.0 if square < radius * radius or (not lets_go and (pinned[i] or pinned[j])) else beyond
        push = strength * (rests[edge] / math.sqrt(square) - 1)
        forces[i, 0] += push * x
        forces[i, 1] += push * y
        forces[j, 0] -= push * x
        forces[j, 1] -= push * y


@compiled
def _move(
    places: np.ndarray,
    speeds: np.ndarray,
    forces: np.ndarray,
    masses: np.ndarray,
    pinned: np.ndarray,
    share: float,
    pace: float,
) -> None:
    for vertex in range(len(places)):
        for axis in range(2):
            change = _STEP * forces[vertex, axis] / masses[vertex] - (1 - _MOMENTUM) * speeds[vertex, axis]
            speeds[vertex, axis] = 0 if pinned[vertex] else speeds[vertex, axis] + share * change
            places[vertex, axis] += pace * speeds[vertex, axis]


def _repel(places: np.ndarray, charge: float, forces: np.ndarray) -> None:
    """Add a force of charge / distance between all pairs, by convolving their density on a mesh."""
    from scipy import fft

    reach = 2.5 * SIZE
    cell, density = 2 * reach / (_MESH - 1), np.zeros((_MESH, _MESH), np.float32)
    _through_mesh(places, reach, cell, density, np.zeros((0, 0, 2), np.float32), forces)
    spectrum = fft.rfft2(density, (2 * _MESH, 2 * _MESH))
    field = fft.irfft2(spectrum * _kernel())[:, :_MESH, :_MESH].transpose(1, 2, 0)
    _through_mesh(places, reach, cell, density, np.ascontiguousarray(field * np.float32(charge / cell)), forces)


@cache
def _kernel() -> np.ndarray:
    from scipy import fft

    steps = np.fft.fftfreq(2 * _MESH, 1 / (2 * _MESH))
    offsets = np.array(np.meshgrid(steps, steps, indexing="ij"))
    return fft.rfft2((offsets / np.maximum((offsets**2).sum(axis=0), 1)).astype(np.float32))


@compiled
def _through_mesh(
    places: np.ndarray, reach: float, cell: float, density: np.ndarray, field: np.ndarray, forces: np.ndarray
) -> None:
    """Add each vertex to `density`, or, if a `field` is given, add the field's value at each vertex to `forces`.

    Both use bilinear weights for the four nearest nodes of the mesh.
    """
    for vertex in range(len(places)):
        u = min(max((places[vertex, 0] + reach) / cell, 0.0), _MESH - 1.001)
        v = min(max((places[vertex, 1] + reach) / cell, 0.0), _MESH - 1.001)
        for i in (int(u), int(u) + 1):
            for j in (int(v), int(v) + 1):
                share = (1 - abs(u - i)) * (1 - abs(v - j))
                if len(field):
                    forces[vertex, 0] += share * field[i, j, 0]
                    forces[vertex, 1] += share * field[i, j, 1]
                else:
                    density[i, j] += share
