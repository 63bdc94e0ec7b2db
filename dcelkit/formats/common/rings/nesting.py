"""Which rings of a shapefile's polygon are holes, and of which shell.

The format says that shells run clockwise and holes counterclockwise, but writers get that wrong.
So a ring's parent is the smallest ring of its feature that contains it, and a ring whose parent is
a shell is a hole. Rings that only overlap are both shells, unless the winding says "hole in
shell" and the hole's middle is in the shell's box: GDAL reads such a sloppy hole as a hole too.

A clockwise ring in a clockwise shell is a wrongly wound hole or a part that overlaps another. Both
occur. It is a part only if the rest of the file shows that its writer knew how to wind a hole.
"""

from dataclasses import replace

import numpy as np

from dcelkit.formats.common.rings.parents import Parents
from dcelkit.formats.text.splice import gather
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.ragged import distinct, offsets


def nest_rings(shapes: Shapes, box: np.ndarray, area: np.ndarray, name: str) -> Shapes:
    """`shapes`, in which every ring is marked SHELL, with holes marked and after their shells."""
    feature = shapes.path_feature()
    has_company = (np.diff(shapes.feature_start) > 1)[feature]
    rings = np.flatnonzero(has_company & (shapes.path_kind == SHELL))
    if not len(rings):
        return shapes
    box_area = (box[rings, 2] - box[rings, 0]) * (box[rings, 3] - box[rings, 1])
    # By feature, each container before its contents.
    rings = rings[np.lexsort((area[rings] > 0, -np.abs(area[rings]), -box_area, feature[rings]))]
    first, stop = shapes.path_start[rings], shapes.path_start[rings + 1]
    parents = Parents(shapes.xy, first, stop, box[rings], np.sign(area[rings]), feature[rings])
    shell = parents.shell_of_each(False)
    is_hole, is_clockwise = shell != np.arange(len(rings)), area[rings] < 0
    is_doubtful = is_hole & is_clockwise & is_clockwise[shell]
    if is_doubtful.any():
        proper_holes = np.count_nonzero(is_hole & ~is_clockwise & is_clockwise[shell])
        counterclockwise = np.count_nonzero((area > 0) & (shapes.path_kind == SHELL))
        is_trusted = proper_holes > is_doubtful.sum() + counterclockwise - proper_holes
        features = distinct(feature[rings[is_doubtful]])
        (note if is_trusted else warn)(
            f"{name}: in {plural(len(features), 'feature')}, first in feature {features[0]}, "
            "a ring that is wound like a shell lies inside another shell. It is read as "
            + ("a shell, as the file's holes are wound properly" if is_trusted else "a hole")
        )
        if is_trusted:
            shell = parents.shell_of_each(True)
            is_hole = shell != np.arange(len(rings))
    if (sticks_out := np.asarray(parents.sticks_out, bool)).any():
        features = distinct(feature[rings[sticks_out]])
        note(
            f"{name}: in {plural(len(features), 'feature')}, first in feature {features[0]}, "
            "a ring that is wound like a hole sticks out of its shell. It is read as a hole"
        )
    kind = shapes.path_kind.copy()
    kind[rings[is_hole]] = HOLE
    group = np.arange(len(kind))
    group[rings] = rings[shell]
    order = np.lexsort((kind, group))
    if (np.diff(order) == 1).all():
        return replace(shapes, path_kind=kind)
    lengths = np.diff(shapes.path_start)[order]
    moved = gather(shapes.xy.view(np.uint8).ravel(), 16 * shapes.path_start[order], 16 * lengths)
    return Shapes(
        moved.view(np.float64).reshape(-1, 2), offsets(lengths), kind[order], shapes.feature_start
    )
