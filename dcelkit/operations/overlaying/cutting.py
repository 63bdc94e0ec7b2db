"""Cutting lines by polygons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import HOLE, LINE, Shapes
from dcelkit.operations.attributes import paired_attributes
from dcelkit.operations.overlaying.choices import CHOICES, gathered, is_possible, required_layers
from dcelkit.operations.overlaying.meetings import Meeting, combinations, lowest_of, meet
from dcelkit.operations.piles.sheets import snapped_first
from dcelkit.operations.regrouping import as_one, placed
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural
from dcelkit.support.ragged import distinct_rows, offsets
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import EXACT, Tolerance


def overlay_lines(layers: Sequence[Layer], how: str, tolerance: Tolerance) -> Layer:
    """The first layer's lines, cut by the others, with the attributes of all. They share a CRS."""
    first, *others = layers
    is_line = first.geometry.path_kind == LINE
    if len(is_line) and not is_line.any():
        raise InputError(
            f"{first.name}: it has no lines to report. Give the lines first, or make lines of its "
            "polygons with `borders`."
        )
    for other in others:
        if len(other.geometry.xy) and not other.geometry.has_polygons():
            raise InputError(f"{other.name}: it has only lines, and lines are cut only by polygons")
    if len(rows := np.unique(first.geometry.path_feature()[~is_line])):
        note(
            f"{first.name}: left out the polygons of {plural(len(rows), 'feature')}: "
            f"{first_few(first.file_ids(rows))}"
        )
    ids, pieces = cut_lines(first.geometry, [other.geometry for other in others], how, tolerance)
    return Layer(pieces, paired_attributes(layers, ids), first.crs, "the overlay")


def cut_lines(
    lines: Shapes, others: Sequence[Shapes], how: str, tolerance: Tolerance = EXACT
) -> tuple[np.ndarray, Shapes]:
    """A feature for each combination of a line and the others' polygons that has length.

    Gives a row of ids for the lines and for each other layer, with -1 for none, and the pieces.
    Those keep their line's order and direction, and gain no vertex but their ends.
    """
    how = {"union": "identity", "symmetric-difference": "difference"}.get(how, how)
    layers = [lines.keep_paths(lines.path_kind == LINE)]
    layers += [other.keep_paths(other.path_kind <= HOLE) for other in others]
    layers, tolerance = snapped_first(layers, tolerance)
    required = required_layers(how, range(len(layers)))
    found = meet(
        layers,
        lambda meeting: _pieces(meeting, how),
        tolerance,
        required=required,
        is_useful=lambda roles: is_possible(how, required, roles),
    )
    return gathered(found)


def lines_within(
    lines: Shapes, mask: Shapes, inside: bool = True, tolerance: Tolerance = EXACT
) -> Shapes:
    """What each feature's lines have inside the mask or on its border; or else the rest."""
    how = "intersection" if inside else "difference"
    (rows, _), pieces = cut_lines(lines, [as_one(mask)], how, tolerance)
    return placed(pieces, rows, len(lines))


def _pieces(meeting: Meeting, how: str) -> tuple[np.ndarray, Shapes]:
    lines = meeting.parts[0].shapes
    start = lines.edge_starts()
    # With a path for each segment, the builder tells which segment each edge is part of.
    segments = replace(
        Shapes.uniform(lines.xy.take(np.column_stack([start, start + 1]), 0), LINE),
        feature_start=lines.path_start[lines.feature_start] - lines.feature_start,
    )
    first, *others = meeting.parts
    meeting = replace(meeting, parts=[replace(first, shapes=segments), *others])
    dcel, spans = meeting.dcel, meeting.spans[1:]
    segment, edge, ends = _steps(meeting, segments)

    left, right = dcel.faces_of(2 * edge), dcel.faces_of(2 * edge + 1)
    faces = np.array([_lower_side(dcel, left, right, span) for span in spans])
    depths = [dcel.depths(own, span) for own, span in zip(faces, spans, strict=True)]
    covered = np.array([np.ones(len(segment)), *depths]) > 0
    kept = np.flatnonzero(CHOICES[how](covered) & meeting.answers_for(covered))
    position, ids = combinations(dcel, spans, faces[:, kept])
    step = kept[position]
    ids = np.vstack([segments.path_feature()[segment[step]], ids])
    leaders, group = distinct_rows(*ids.astype(np.uint32))
    order = np.argsort(group, kind="stable")
    step, group = step[order], group[order]

    # A piece goes on while its steps follow each other along one path.
    path = np.searchsorted(lines.path_start, start[segment[step]], "right")
    begins = np.ones(len(step), bool)
    begins[1:] = (np.diff(step) != 1) | (np.diff(group) != 0) | (np.diff(path) != 0)
    is_corner = np.roll(begins, -1) | (segment[step] != np.roll(segment[step], -1))
    pieces = Shapes(
        ends[step][np.column_stack([begins, is_corner])],
        offsets(begins + is_corner.astype(int))[np.flatnonzero(np.append(begins, True))],
        np.full(np.count_nonzero(begins), LINE, np.uint8),
        offsets(np.bincount(group[begins], minlength=len(leaders))),
    )
    return meeting.layer_rows(ids[:, leaders]), pieces


def _steps(meeting: Meeting, segments: Shapes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges along which the segments run, in their order.

    For each: its segment, itself, and the points where the segment enters and leaves it.
    """
    edge, segment = meeting.arrangement.edge_paths()
    order = np.flatnonzero(segment < len(segments.path_kind))
    order = order[np.argsort(segment[order], kind="stable")]
    edge, segment = edge[order], segment[order]
    given, decimals = segments.xy.reshape(-1, 2, 2).take(segment, 0), meeting.tolerance.precision
    ends = given if decimals is None else given.round(decimals)

    cut = np.flatnonzero(np.bincount(segment)[segment] > 1)
    points, course = meeting.dcel.edge_ends(edge[cut]), given[cut, 1] - given[cut, 0]
    # Rounding is monotone in each coordinate. Turned so that both grow, the faster comes first.
    turned = points * np.where(course < 0, -1, 1)[:, None]
    is_steep = np.abs(course[:, 1]) > np.abs(course[:, 0])
    turned[is_steep] = turned[is_steep, :, ::-1]
    low, high = turned.view(complex)[..., 0].T
    order = np.lexsort((np.minimum(low, high), segment[cut]))
    edge[cut] = edge[cut[order]]
    entered = np.where((high < low)[:, None], points[:, 1], points[:, 0])[order]
    follows = np.diff(segment[cut], prepend=-1) == 0
    ends[cut[follows], 0] = ends[cut[follows] - 1, 1] = entered[follows]
    return segment, edge, ends


def _lower_side(dcel: Dcel, left: np.ndarray, right: np.ndarray, span: range) -> np.ndarray:
    """The face that an edge counts as in: that with the lowest feature that ends there."""
    is_right = lowest_of(dcel, right, span, unless=left) < lowest_of(dcel, left, span, unless=right)
    return np.where(is_right, right, left)
