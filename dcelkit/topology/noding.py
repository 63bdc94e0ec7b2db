"""Making a graph planar: split edges where they meet, until a sweep finds nothing to split."""

import numpy as np

from dcelkit.support.errors import TopologyError
from dcelkit.support.messages import statistic
from dcelkit.support.partition import connected
from dcelkit.support.ragged import distinct_rows
from dcelkit.topology.contacts import Contacts, sweep_graph
from dcelkit.topology.graph import Graph

# Rounding a crossing bends both edges, which can make new crossings. After the first round, an
# edge that crosses another within reach of that one's end is led through the end. From
# MERGE_ROUND on, ends within reach of each other become one, and the reach doubles every other
# round: by LAST_ROUND it would span the whole map, so the loop cannot get that far.
MERGE_ROUND = 6
LAST_ROUND = MERGE_ROUND + 2 * 56
SPECK = 1e-140
STAR_ROUNDS = 100  # each finds one of the stars that lie straight above each other


def find_contacts(graph: Graph, decimals: int | None = None) -> tuple[Graph, Contacts]:
    """Sweep the graph. It comes back as it was, unless it had stars to gather."""
    for _ in range(STAR_ROUNDS):
        contacts = sweep_graph(graph)
        if not len(contacts.stars):
            return graph, contacts
        from dcelkit.topology.stars import gather_stars

        before, graph = graph, gather_stars(graph, contacts.stars, decimals)
        if graph is before:
            break
    return graph, sweep_graph(graph, stop_at_stars=False)


def node(graph: Graph, decimals: int | None = None) -> tuple[Graph, np.ndarray]:
    """The planar graph, and the edge directly below each of its vertices (or -1).

    With `decimals`, new vertices are rounded to that many.
    """
    given = graph.xy
    for round_number in range(LAST_ROUND):
        graph, contacts = find_contacts(graph, decimals)
        if not contacts:
            statistic("noding sweeps", round_number + 1)
            graph, kept = graph.without_lone_vertices()
            return graph, contacts.edge_below[kept]
        graph = _resolve(graph, contacts, round_number, decimals, given)
        if round_number == 0 or np.abs(contacts.points).min(initial=1) < SPECK:
            graph = _merge_specks(graph, given)
    raise TopologyError(f"noding does not settle near {graph.xy[0].tolist()}")


def _resolve(
    graph: Graph, contacts: Contacts, round_number: int, decimals: int | None, given: np.ndarray
) -> Graph:
    crossings, points = contacts.crossings, contacts.points
    if decimals is not None:
        points = points.round(decimals)
    edges, via = [contacts.touches[:, 0]], [graph.xy[contacts.touches[:, 1]]]

    if round_number > 0 and len(crossings):
        # Each end of either edge, with the other edge, in an order that no thread count changes.
        end = np.hstack([graph.low[crossings], graph.high[crossings]])
        other = np.hstack([crossings[:, ::-1]] * 2)
        unit = np.spacing(np.abs(graph.xy[end]).max(axis=(1, 2)))
        if decimals is not None:
            unit = np.maximum(unit, 10.0**-decimals / 2)
        reach = unit * 2.0 ** (1 + max(0, round_number - MERGE_ROUND) // 2)

        if round_number >= MERGE_ROUND:
            a, b = end[:, [0, 0, 2, 2]], end[:, [1, 3, 1, 3]]
            close = np.abs(graph.xy[a] - graph.xy[b]).max(axis=2) <= reach[:, None]
            if close.any():
                return _merge(graph, a[close], b[close], given)

        distance = _distances(graph, end, other, reach)
        rows, nearest = np.arange(len(end)), distance.argmin(axis=1)
        snapped = distance[rows, nearest] <= 1
        edges.append(other[rows, nearest][snapped])
        via.append(graph.xy[end[rows, nearest][snapped]])
        crossings, points = crossings[~snapped], points[~snapped]

    edges += [crossings[:, 0], crossings[:, 1]]
    return graph.split(np.concatenate(edges), np.concatenate([*via, points, points]))


def _distances(graph: Graph, vertex: np.ndarray, edge: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """How many reaches each vertex is from its edge; infinite unless it lies alongside it.

    This only chooses a repair, so floating point will do: the next sweep judges it exactly.
    """
    point, low, high = graph.xy[vertex], graph.xy[graph.low[edge]], graph.xy[graph.high[edge]]
    scale = reach[:, None, None]
    step, from_low, from_high = (high - low) / scale, (point - low) / scale, (point - high) / scale
    alongside = ((from_low * step).sum(axis=2) > 0) & ((from_high * step).sum(axis=2) < 0)
    cross = np.abs(step[..., 0] * from_low[..., 1] - step[..., 1] * from_low[..., 0])
    length = np.hypot(step[..., 0], step[..., 1])
    return np.divide(cross, length, out=np.full(cross.shape, np.inf), where=alongside)


def _merge_specks(graph: Graph, given: np.ndarray) -> Graph:
    """Merge vertices that differ only in coordinates which are all but zero, as 0 and 5e-324 do.

    Products of such differences underflow, so other programs would find our polygons invalid.
    """
    near_zero = np.flatnonzero((graph.xy < SPECK) & (graph.xy > -SPECK))
    if not graph.xy.ravel()[near_zero].any() or np.abs(graph.xy).max() < SPECK**0.5:
        return graph
    vertex = np.unique(near_zero // 2)
    first, place = distinct_rows(*np.where(np.abs(graph.xy[vertex]) < SPECK, 0, graph.xy[vertex]).T)
    return (
        graph if len(first) == len(vertex) else _merge(graph, vertex, vertex[first][place], given)
    )


def _merge(graph: Graph, a: np.ndarray, b: np.ndarray, given: np.ndarray) -> Graph:
    """Make a[i] and b[i] one vertex. A vertex of the input stays in place before a crossing."""
    involved = np.unique([a, b])
    points, inputs = graph.xy[involved].view(complex).ravel(), given.view(complex).ravel()
    is_input = inputs[np.searchsorted(inputs, points).clip(max=len(inputs) - 1)] == points
    by_rank = involved[np.argsort(~is_input, kind="stable")]
    rank = np.empty(len(graph.xy), np.int32)
    rank[by_rank] = np.arange(len(by_rank))
    xy = graph.xy.copy()
    xy[by_rank] = graph.xy[by_rank[connected(len(by_rank), rank[a], rank[b])]]
    return graph.moved(xy)
