"""Overlay: build a map of the layers, choose faces, and group them by their features."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.operations.attributes import paired_attributes
from dcelkit.operations.choices import CHOICES, gathered, is_possible, required_layers
from dcelkit.operations.faces import polygons, regions
from dcelkit.operations.meetings import Meeting, combinations, meet
from dcelkit.support.examples import first_few
from dcelkit.support.messages import plural, warn
from dcelkit.support.partition import connected
from dcelkit.support.ragged import distinct_rows, join_rows, offsets
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import Tolerance

PAIRS_AT_ONCE = 1_000_000  # of a face and a feature that covers it


def overlay(
    layers: Sequence[Layer], how: str, tolerance: Tolerance, min_area: float | None
) -> Layer:
    """The layers share a CRS. One of lines only cuts: it has no say in which faces are kept."""
    voting = _voting(layers, how)
    required = required_layers(how, voting)

    def pieces_of(meeting: Meeting) -> tuple[np.ndarray, Shapes]:
        dcel, faces = meeting.dcel, np.arange(meeting.dcel.face_count)
        covered = np.array([dcel.depths(faces, span) > 0 for span in meeting.spans])
        kept = CHOICES[how](covered[voting]) if voting else faces > 0
        kept = kept & meeting.answers_for(covered)
        if min_area:
            return _pieces_without_slivers(meeting, kept, min_area, layers)
        ids, pieces = _pieces(dcel, meeting.spans, faces[kept], faces, _line_edges(meeting))
        return meeting.layer_rows(ids), pieces

    found = meet(
        [layer.geometry for layer in layers],
        pieces_of,
        tolerance,
        required=required,
        is_useful=lambda roles: is_possible(how, required, roles),
        undivided=range(len(layers)) if min_area else (),  # a sliver is one of the whole map
    )
    ids, pieces = gathered(found)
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


def _pieces_without_slivers(
    meeting: Meeting, kept: np.ndarray, min_area: float, layers: Sequence[Layer]
) -> tuple[np.ndarray, Shapes]:
    from dcelkit.operations.slivers import absorb_slivers

    dcel, spans, walls = meeting.dcel, meeting.spans, _line_edges(meeting)
    host = absorb_slivers(
        dcel, regions(dcel, dcel.face_cover, walls), kept, min_area, layers[0].crs
    )
    faces = np.flatnonzero(kept)
    found = []
    for block, chosen in _blocks(dcel, spans, host[faces]):
        ids, pieces = _pieces(dcel, block, faces[chosen], host, walls)
        skipped = np.array(
            [[own.start - span.start] for own, span in zip(block, spans, strict=True)]
        )
        found.append((np.where(ids < 0, -1, ids + skipped), pieces))
    ids, pieces = gathered(found)

    for layer, span, written in zip(layers, spans, ids, strict=True):
        _, shrunk = dcel.covers(faces, unless=host[faces], within=span)
        if len(lost := np.setdiff1d(shrunk - span.start, written)):
            warn(
                f"{layer.name}: {plural(len(lost), 'feature')} lost all area to neighbours, as "
                f"slivers, and not written: {first_few(layer.file_ids(lost))}"
            )
    return ids, pieces


def _blocks(
    dcel: Dcel, spans: Sequence[range], faces: np.ndarray
) -> Iterator[tuple[list[range], np.ndarray]]:
    """The spans with part of the deepest at a time, to save memory; and the faces of each."""
    depths = [dcel.depths(faces, span) for span in spans]
    deepest = int(np.argmax([each.sum() for each in depths]))
    span, count = spans[deepest], 1 + int(depths[deepest].sum()) // PAIRS_AT_ONCE
    uncovered = depths[deepest] == 0
    for start, stop in pairwise(span.start + len(span) * i // count for i in range(count + 1)):
        block = range(start, stop)
        chosen = (dcel.depths(faces, block) > 0) | uncovered
        yield [*spans[:deepest], block, *spans[deepest + 1 :]], chosen
        uncovered = np.zeros_like(uncovered)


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
