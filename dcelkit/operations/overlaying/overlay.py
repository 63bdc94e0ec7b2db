"""Overlay: build a map of the layers, choose faces, and group them by their features."""

from collections.abc import Sequence

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.operations.attributes import paired_attributes
from dcelkit.operations.faces import polygons, regions
from dcelkit.operations.overlaying.choices import CHOICES, gathered, is_possible, required_layers
from dcelkit.operations.overlaying.meetings import Meeting, combinations, meet
from dcelkit.operations.piles.depth import is_deep
from dcelkit.support.examples import first_few
from dcelkit.support.messages import plural, warn
from dcelkit.support.partition import connected
from dcelkit.support.ragged import distinct_rows, join_rows, offsets
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import EXACT, Tolerance


def overlay(
    layers: Sequence[Layer], how: str, tolerance: Tolerance, min_area: float | None
) -> Layer:
    """The layers share a CRS. One of lines only cuts: it has no say in which faces are kept."""
    voting = _voting(layers, how)
    required = required_layers(how, voting)
    shrunk: list[np.ndarray] = []  # for each layer, the features that lost slivers

    def overlaid(
        shapes: Sequence[Shapes], tolerance: Tolerance, min_area: float | None
    ) -> tuple[np.ndarray, Shapes]:
        found = meet(
            shapes,
            lambda meeting: pieces_of(meeting, min_area),
            tolerance,
            required=required,
            is_useful=lambda roles: is_possible(how, required, roles),
            undivided=range(len(shapes)) if min_area else (),  # a sliver is one of the whole map
        )
        return gathered(found)

    def pieces_of(meeting: Meeting, min_area: float | None) -> tuple[np.ndarray, Shapes]:
        dcel, spans, walls = meeting.dcel, meeting.spans, _line_edges(meeting)
        host = np.arange(dcel.face_count)  # the face whose features each face is to have
        covered = np.array([dcel.depths(host, span) > 0 for span in spans])
        kept = CHOICES[how](covered[voting]) if voting else host > 0
        kept = kept & meeting.answers_for(covered)
        if min_area:
            from dcelkit.operations.overlaying.slivers import absorb_slivers, reshaped

            region = regions(dcel, dcel.face_cover, walls)
            host = absorb_slivers(dcel, region, kept, min_area, layers[0].crs)
            moved = np.flatnonzero(kept & (dcel.face_cover[host] != dcel.face_cover))
            shrunk.extend(dcel.covers(moved, host[moved], span)[1] - span.start for span in spans)
            if not len(walls) and any(is_deep(part.shapes) for part in meeting.parts):
                return overlaid([reshaped(dcel, host, span) for span in spans], EXACT, None)
        ids, pieces = _pieces(dcel, spans, np.flatnonzero(kept), host, walls)
        return meeting.layer_rows(ids), pieces

    ids, pieces = overlaid([layer.geometry for layer in layers], tolerance, min_area)
    for layer, losers, written in zip(layers, shrunk, ids, strict=False):
        if len(lost := np.setdiff1d(losers, written)):
            warn(
                f"{layer.name}: {plural(len(lost), 'feature')} lost all area to neighbours, as "
                f"slivers, and not written: {first_few(layer.file_ids(lost))}"
            )
    return Layer(pieces, paired_attributes(layers, ids), layers[0].crs, "the overlay")


def _voting(layers: Sequence[Layer], how: str) -> list[int]:
    """The layers that have a say in what is kept."""
    parts = [layer.geometry for layer in layers]
    voting = [i for i, part in enumerate(parts) if part.has_polygons() or not len(part.xy)]
    of_lines = [layer for i, layer in enumerate(layers) if i not in voting]
    if how in ("difference", "identity") and 0 not in voting:
        voting, result = [0, *voting], "nothing is kept"
    elif voting and (0 not in voting or (of_lines and how == "intersection")):
        result = "the result is the other maps' polygons, cut by them"
    else:
        return voting
    warn(
        f"{of_lines[0].name}: it has only lines, which cover nothing, so {result}. "
        "For the lines themselves, give them first and add --report lines."
    )
    return voting


def _pieces(
    dcel: Dcel, spans: Sequence[range], kept: np.ndarray, host: np.ndarray, walls: np.ndarray
) -> tuple[np.ndarray, Shapes]:
    """The `kept` faces, grouped by their features. Face f has the features of face host[f]."""
    position, ids = combinations(dcel, spans, host[kept])
    face = kept[position]
    keys = ids.astype(np.uint32)  # so that null, -1, sorts last
    first, group = distinct_rows(*keys)
    if len(walls):
        first, group = distinct_rows(*keys, _cut_pieces(dcel, walls, host, face, group))
    return ids[:, first], polygons(dcel, face, group, len(first))


def _line_edges(meeting: Meeting) -> np.ndarray:
    is_line = np.concatenate([part.shapes.path_kind for part in meeting.parts]) == LINE
    if not is_line.any():
        return np.empty(0, np.int32)
    edge, path = meeting.arrangement.edge_paths()
    return edge[is_line[path]]


def _cut_pieces(
    dcel: Dcel, walls: np.ndarray, host: np.ndarray, face: np.ndarray, group: np.ndarray
) -> np.ndarray:
    """For each pair of a face and a group: which piece of the group it is in, if lines cut it."""
    sides = dcel.edge_faces()
    is_wall = np.zeros(len(sides), bool)
    is_wall[walls] = True
    is_wall &= host[sides[:, 0]] != host[sides[:, 1]]
    first, _ = distinct_rows(sides[:, 0], sides[:, 1], is_wall)
    sides, is_wall = sides[first], is_wall[first]
    # For each pair on an edge's left, look up the pair on its right that has the same group.
    edge, left = join_rows(offsets(np.bincount(face, minlength=dcel.face_count)), sides[:, 0])
    pair_key = face << 32 | group
    wanted_key = sides[edge, 1].astype(np.int64) << 32 | group[left]
    by_key = np.argsort(pair_key)
    right = by_key[np.searchsorted(pair_key, wanted_key, sorter=by_key).clip(max=len(face) - 1)]
    adjacent = pair_key[right] == wanted_key
    joined = adjacent & ~is_wall[edge]
    piece = connected(len(face), left[joined], right[joined])
    cut_groups = group[left[adjacent & (piece[left] != piece[right])]]
    return np.where(np.isin(group, cut_groups), piece, 0)
