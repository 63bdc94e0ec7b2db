"""Writing TopoJSON, in which each border is one arc that all features along it refer to."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.formats.geojson.writer import crs_member
from dcelkit.formats.text.cells import as_json, json_values
from dcelkit.formats.text.splice import join_rows, path_texts
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Box, Shapes
from dcelkit.operations.chains.network import Network
from dcelkit.support.threads import in_order

_TYPE_NAMES = {SHELL: "Polygon", LINE: "LineString", POINT: "Point"}


def topology_chunks(
    layers: Iterable[Layer], name: str, decimals: int | None = None
) -> Iterator[bytes]:
    """A topology with one object of this name. No vertex moves or is added.

    If the coordinates have been rounded to so many `decimals`, it is quantized, and far smaller.
    """
    batches = list(layers)
    layer = batches[0] if len(batches) == 1 else Layer.concatenate(batches)
    shapes, head = layer.geometry, {"type": "Topology", **crs_member(layer.crs)}
    if box := shapes.bounds():
        head["bbox"] = box
    network = Network.of(shapes, noded=False)
    arcs = network.chains
    if box and decimals is not None and _fits(box, step := 10.0**-decimals):
        head["transform"] = {"scale": [step, step], "translate": box[:2]}
        shapes, arcs = _quantized(shapes, box, step), _as_differences(_quantized(arcs, box, step))
    yield as_json(head)[:-1] + b',"objects":{' + as_json(name)
    yield b':{"type":"GeometryCollection","geometries":[\n'
    members = zip(_geometries(shapes, network), _properties(layer.table), strict=True)
    yield b",\n".join(as_json(each)[:-1] + b',"properties":{%s}}' % row for each, row in members)
    yield b'\n]}},"arcs":['
    for number, text in enumerate(in_order(_arcs, pieces_of(Layer(arcs, Table({}, len(arcs)))))):
        yield text if number else text[1:]
    yield b"\n]}\n"


def _fits(box: Box, step: float) -> bool:
    """The format's integers have 32 bits."""
    return max(box[2] - box[0], box[3] - box[1]) / step < 2**31 - 1


def _quantized(shapes: Shapes, box: Box, step: float) -> Shapes:
    return replace(shapes, xy=np.rint((shapes.xy - box[:2]) / step).astype(np.int64))


def _as_differences(arcs: Shapes) -> Shapes:
    """Each point but an arc's first, as the step from the one before."""
    steps, first = np.diff(arcs.xy, axis=0, prepend=0), arcs.path_start[:-1]
    steps[first] = arcs.xy[first]
    return replace(arcs, xy=steps)


def _arcs(piece: Layer) -> bytes:
    return join_rows([b",\n[[", path_texts(piece.geometry, b",", b"],["), b"]]"], len(piece))


def _properties(table: Table) -> list[bytes]:
    keys = [as_json(name) + b":" for name in table.columns]
    rows = zip(*map(json_values, table.columns.values()), strict=True)
    return [b",".join(map(bytes.__add__, keys, row)) for row in rows] or [b""] * len(table)


def _geometries(shapes: Shapes, network: Network) -> Iterator[dict[str, Any]]:
    """Shells come counterclockwise. They are turned round, as D3 needs them on the globe."""
    numbers = np.where(network.route & 1, ~(network.route >> 1), network.route >> 1).tolist()
    routes = (numbers[a:b] for a, b in pairwise(network.route_start.tolist()))
    kinds = shapes.path_kind.tolist()
    for first, stop in pairwise(shapes.feature_start.tolist()):
        parts: dict[int, list[Any]] = {}
        for path in range(first, stop):
            kind = kinds[path]
            family = parts.setdefault(SHELL if kind == HOLE else kind, [])
            if kind == POINT:
                family += shapes.xy[shapes.path_start[path] : shapes.path_start[path + 1]].tolist()
            elif kind == LINE:
                family.append(next(routes))
            else:
                family += [[]] * (kind == SHELL)
                family[-1].append([~arc for arc in reversed(next(routes))])
        members = [_member(kind, family) for kind, family in parts.items()]
        if len(members) > 1:
            yield {"type": "GeometryCollection", "geometries": members}
        else:
            yield members[0] if members else {"type": None}


def _member(kind: int, parts: list[Any]) -> dict[str, Any]:
    key = "coordinates" if kind == POINT else "arcs"
    if len(parts) == 1:
        return {"type": _TYPE_NAMES[kind], key: parts[0]}
    return {"type": "Multi" + _TYPE_NAMES[kind], key: parts}
