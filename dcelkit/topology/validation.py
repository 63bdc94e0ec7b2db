"""The one validator: checks everything that `Dcel` promises."""

from collections.abc import Callable

import numpy as np

from dcelkit.geometry.predicates import orientations
from dcelkit.support.errors import TopologyError
from dcelkit.support.partition import connected
from dcelkit.support.ragged import offsets, owners
from dcelkit.topology.contacts import sweep_graph
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.graph import Graph
from dcelkit.topology.labels import Labels


def validate(dcel: Dcel) -> None:
    """Raise TopologyError for the first rule that is broken. Each check relies on those before."""
    _check_references(dcel.verified())
    _check_links(dcel)
    _check_order(dcel)
    _check_nesting(dcel, _check_planarity(dcel))
    _check_euler(dcel)
    _check_covers(dcel)


def _require(
    holds: np.ndarray, rule: str, what: str, place: Callable[[int], np.ndarray] | None = None
) -> None:
    if not holds.all():
        element = int(np.argmin(holds))
        where = f" at {tuple(place(element).tolist())}" if place else ""
        raise TopologyError(f"{what} {element}{where} {rule}")


def _require_of_half_edges(dcel: Dcel, holds: np.ndarray, rule: str) -> None:
    _require(holds, rule, "half-edge", lambda half_edge: dcel.xy[dcel.origin[half_edge]])


def _check_references(dcel: Dcel) -> None:
    halves, cycles, nodes = 2 * dcel.edge_count, len(dcel.cycle_edge), len(dcel.cover_nodes)
    for name, length, least, limit in (
        ("vertex_edge", dcel.vertex_count, 0, halves),
        ("origin", halves, 0, dcel.vertex_count),
        ("next", halves, 0, halves),
        ("prev", halves, 0, halves),
        ("cycle", halves, 0, cycles),
        ("cycle_edge", cycles, 0, halves),
        ("cycle_face", cycles, 0, dcel.face_count),
        ("face_cycle", dcel.face_count + 1, 0, cycles + 1),
        ("face_cover", dcel.face_count, -1 - nodes, 2**31),
    ):
        array = getattr(dcel, name)
        if len(array) != length:
            raise TopologyError(f"{name} has {len(array)} entries instead of {length}")
        _require((array >= least) & (array < limit), "is out of range", f"{name} entry")


def _check_links(dcel: Dcel) -> None:
    halves = np.arange(2 * dcel.edge_count)
    _require_of_half_edges(dcel, dcel.prev[dcel.next] == halves, "is not the prev of its next")
    joined = dcel.origin[dcel.next] == dcel.origin[halves ^ 1]
    _require_of_half_edges(dcel, joined, "does not end where its next starts")
    leaves = dcel.origin[dcel.vertex_edge] == np.arange(dcel.vertex_count)
    _require(leaves, "is not the origin of its half-edge", "vertex", dcel.xy.__getitem__)
    least = connected(len(halves), halves, dcel.next)
    on_cycle = least[dcel.cycle_edge][dcel.cycle] == least
    _require_of_half_edges(dcel, on_cycle, "is not on the cycle that it names")
    own = dcel.cycle[dcel.cycle_edge] == np.arange(len(dcel.cycle_edge))
    _require(own, "is not the cycle of its half-edge", "cycle")
    lowest = dcel.origin[dcel.cycle_edge][dcel.cycle] <= dcel.origin
    _require_of_half_edges(dcel, lowest, "leaves a lower vertex than its cycle's first")
    _require(np.diff(dcel.face_cycle[1:], prepend=-1) > 0, "ends no later than the last", "face")
    if not np.array_equal(owners(dcel.face_cycle), dcel.cycle_face):
        raise TopologyError("the faces and the cycles do not name each other")


def _check_order(dcel: Dcel) -> None:
    _require(np.isfinite(dcel.xy).all(axis=1), "is not finite", "vertex")
    points = dcel.xy.view(complex).ravel()  # NumPy compares these lexicographically
    _require(points[:-1] < points[1:], "is not before the next", "vertex", dcel.xy.__getitem__)
    low, high = dcel.origin[::2], dcel.origin[1::2]
    rises = orientations(dcel.xy[low[1:]], dcel.xy[high[:-1]], dcel.xy[high[1:]]) > 0
    in_order = np.append((low[:-1] < low[1:]) | ((low[:-1] == low[1:]) & rises), True)
    _require_of_half_edges(dcel, np.repeat(in_order & (low < high), 2), "is out of order")

    # Going counterclockwise round a vertex, the edges must pass due south exactly once.
    halves = np.arange(2 * dcel.edge_count)
    following = dcel.prev ^ 1
    ends = dcel.xy[dcel.origin[halves ^ 1]]
    turns_left = orientations(dcel.xy[dcel.origin], ends, ends[following]) > 0
    passes = np.where((halves ^ following) & 1, halves & 1, ~turns_left)
    once = np.bincount(dcel.origin, passes, dcel.vertex_count) == 1
    _require(once, "does not have its edges in circular order", "vertex", dcel.xy.__getitem__)


def _check_planarity(dcel: Dcel) -> np.ndarray:
    low, high = dcel.origin[::2].copy(), dcel.origin[1::2].copy()
    first_edge = offsets(np.bincount(low, minlength=dcel.vertex_count)).astype(np.int32)
    contacts = sweep_graph(Graph(dcel.xy, first_edge, low, high, np.zeros_like(low), Labels(1)))
    apart = np.ones(2 * dcel.edge_count, bool)
    apart[2 * np.append(contacts.touches[:, 0], contacts.crossings)] = False
    _require_of_half_edges(dcel, apart, "meets another edge between its ends")
    return contacts.edge_below


def _check_nesting(dcel: Dcel, edge_below: np.ndarray) -> None:
    first = dcel.cycle_edge
    corner = dcel.origin[first]
    before, after = dcel.xy[dcel.origin[dcel.prev[first]]], dcel.xy[dcel.origin[first ^ 1]]
    is_outer = np.zeros(len(first), bool)
    is_outer[dcel.face_cycle[1:-1]] = True
    turns_left = orientations(before, dcel.xy[corner], after) > 0
    _require(turns_left == is_outer, "turns the wrong way", "cycle", dcel.xy[corner].__getitem__)
    around = np.append(dcel.edge_faces()[:, 0], 0)[edge_below[corner]]
    nested = is_outer | (around == dcel.cycle_face)
    _require(nested, "is not in the face that it names", "cycle", dcel.xy[corner].__getitem__)


def _check_euler(dcel: Dcel) -> None:
    vertices, edges, faces = dcel.vertex_count, dcel.edge_count, dcel.face_count
    components = len(np.unique(connected(vertices, dcel.origin[::2], dcel.origin[1::2])))
    if vertices - edges + faces - components != 1 or components != dcel.component_count:
        raise TopologyError(
            f"V - E + F - C = {vertices} - {edges} + {faces} - {components} is not 1"
        )


def _check_covers(dcel: Dcel) -> None:
    halves = dcel.cover_nodes[:, :2]
    earlier = (halves != -1) & (-2 - halves < np.arange(len(halves))[:, None])
    _require(earlier.all(axis=1), "is not made of two earlier sets", "set of features")
    least = dcel.face_cover.copy()
    while len(several := np.flatnonzero(least < -1)):
        least[several] = halves[-2 - least[several], 0]
    agrees = least == dcel.face_feature
    _require(agrees, "does not name the lowest feature that covers it", "face")
    _require(dcel.face_feature[:1] < 0, "is unbounded, yet covered", "face")
