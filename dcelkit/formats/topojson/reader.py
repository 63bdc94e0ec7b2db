"""Reading TopoJSON, by spelling one of its objects out as GeoJSON."""

from typing import Any

import numpy as np

from dcelkit.formats.common.draft import Draft, choose_layer
from dcelkit.formats.geojson.geometries import outlines_from_mappings, type_of
from dcelkit.formats.geojson.reader import crs_of, table_of
from dcelkit.formats.geojson.scanner import Scanner
from dcelkit.support.errors import InputError


def draft_from_topojson(
    topology: dict[str, Any], scanner: Scanner, layer: str | None, name: str
) -> Draft:
    """`topology` comes from the skeleton of `scanner`."""
    try:
        chosen = topology["objects"][choose_layer(list(topology["objects"]), layer, name)]
        members = chosen["geometries"] if type_of(chosen) == "geometrycollection" else [chosen]
        arcs = Arcs(topology, scanner)
        geometries = [arcs.geometry(member) for member in members]
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{name}: the TopoJSON is malformed ({type(error).__name__}: {error}). Export it again"
        ) from error
    crs = crs_of([topology], [], name)
    return Draft(outlines_from_mappings(geometries, name), table_of(members, name), crs, True)


class Arcs:
    """The arcs and points of a topology, decoded."""

    def __init__(self, topology: dict[str, Any], scanner: Scanner) -> None:
        self.points = scanner.points_read()[0]
        self.block_start = scanner.paths_read()[0][scanner.blocks_read()[0]]
        self.transform = topology.get("transform")
        self.arcs = []
        for arc in topology.get("arcs", []):
            xy = np.array([position[:2] for position in arc], float)
            self.arcs.append(self.placed(xy.cumsum(axis=0) if self.transform else xy))

    def placed(self, xy: np.ndarray) -> np.ndarray:
        if not self.transform or not xy.size:
            return xy
        return xy * self.transform["scale"] + self.transform["translate"]

    def geometry(self, member: dict[str, Any]) -> dict[str, Any] | None:
        if not type_of(member):
            return None
        if "geometries" in member:
            return {**member, "geometries": list(map(self.geometry, member["geometries"]))}
        if "arcs" in member:
            return {"type": member["type"], "coordinates": self.joined(member["arcs"])}
        block = member["coordinates"]
        xy = self.points[self.block_start[block] : self.block_start[block + 1]]
        return {"type": "MultiPoint", "coordinates": self.placed(xy)}

    def joined(self, nested: list[Any]) -> Any:
        """Arrays of arc numbers, however deeply nested, as arrays of points."""
        if not nested or type(nested[0]) is list:
            return [self.joined(inner) for inner in nested]
        first, *rest = (self.arcs[i] if i >= 0 else self.arcs[~i][::-1] for i in nested)
        return np.concatenate([first, *(arc[1:] for arc in rest)])
