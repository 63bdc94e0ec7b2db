"""dcelkit.convert"""

from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import LINE, POINT, SHELL
from dcelkit.maps.as_given import as_given
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, stage, warn


def convert(map: MapLike, *, mend: bool = False, label_points: bool = False) -> Map:
    """The same features, for `write` to save as they are: none is merged, cut or dropped.

    mend          make each invalid polygon valid by itself; overlaps between features stay
    label_points  put a point in place of each feature, well inside its largest part
    """
    map = require_map(map, points=True)
    result = as_given(map.features, map.tolerance)
    said = f"{map.name}: {_contents(map.features)}"
    if not (mend or label_points):
        note(said)
        return result
    from dcelkit.operations import converting

    layer = result.features
    shapes, invalid = converting.mend(layer.geometry)
    if mend:
        said += f"; mended {len(invalid):,}"
        said += f": {first_few(map.file_ids(invalid))}" if len(invalid) else ""
    had, has = (each.path_feature()[each.path_kind == SHELL] for each in (layer.geometry, shapes))
    if len(lost := np.setdiff1d(had, has)):
        warn(
            f"{map.name}: {plural(len(lost), 'feature')} with rings but no area, kept without "
            f"them: {first_few(map.file_ids(lost))}"
        )
    if label_points:
        from dcelkit.formats.python.objects import shapes_to_shapely

        with stage("placing labels"):
            is_geographic = map.crs is not None and map.crs.is_geographic
            shapes = converting.label_points(shapes_to_shapely(shapes), is_geographic)
        if map.tolerance.precision is not None:
            shapes = shapes.moved_to(shapes.xy.round(map.tolerance.precision))
        said += f"; placed {plural(len(shapes.xy), 'label point')}"
    note(said)
    return Map(replace(layer, shapes=shapes, heights=None), traced=True)


def _contents(layer: Layer) -> str:
    shapes = layer.geometry
    feature = shapes.path_feature()
    counts = {
        f"of {noun}": len(np.unique(feature[shapes.path_kind == kind]))
        for kind, noun in ((SHELL, "polygons"), (LINE, "lines"), (POINT, "points"))
    }
    counts["without geometry"] = int((np.diff(shapes.feature_start) == 0).sum())
    kinds = [
        kind if count == len(layer) else f"{count:,} {kind}"
        for kind, count in counts.items()
        if count
    ]
    fields = plural(len(layer.table.columns), "field")
    return f"{plural(len(layer), 'feature')} ({', '.join(kinds) or 'empty'}) and {fields}"
