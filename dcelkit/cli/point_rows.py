"""Points in a table without --wkt: their coordinates go into columns."""

from dataclasses import replace
from typing import TYPE_CHECKING

from dcelkit.cli.output import Output
from dcelkit.cli.point_tables import Points
from dcelkit.support.messages import note

if TYPE_CHECKING:
    from dcelkit.maps.map import Map


def is_table(output: Output) -> bool:
    plain = replace(output, area=False, length=False)
    return output.is_preview or not plain.destination().needs_shapes()


def are_points(map: "Map") -> bool:
    """Whether no feature is more than one point."""
    import numpy as np

    from dcelkit.geometry.shapes import POINT

    shapes = map.features.geometry
    sizes = np.diff(shapes.path_start[shapes.feature_start])
    return bool((shapes.path_kind == POINT).all() and (sizes <= 1).all())


def save_features(
    result: "Map", source: "Map", output: Output, points: Points, are_new: bool = False
) -> None:
    """With `x` and `y` if `source` is points, unless the table has their coordinates already."""
    import numpy as np

    from dcelkit.features.table import Column, Table, unique_names
    from dcelkit.formats.common.point_columns import candidates
    from dcelkit.formats.common.points import batch_of

    if not (is_table(output) and are_points(source)):
        return output.save(result, "features")
    own = [name for name in result.table.columns if name in source.table.columns]
    has_columns = points is not True or candidates(own, hints=True)
    if has_columns and not (are_new or output.to_crs or output.decimals is not None):
        return output.save(result, "features")
    (layer,) = output.destination().rows_of(result, with_shapes=True)
    x, y = (Column("real", v, np.isnan(v)) for v in batch_of(layer.geometry, layer.table).xy.T)
    # These two get the plain names, since that is where a reader will look for the points.
    names = list(layer.table.columns)
    kept = unique_names(["x", "y", *names])[2:]
    if moved := [f"{old} is now {new}" for old, new in zip(names, kept, strict=True) if old != new]:
        note(f"{source.name}: x and y hold the result's coordinates; its own {', '.join(moved)}")
    columns = [*zip(kept, layer.table.columns.values(), strict=True), ("x", x), ("y", y)]
    layer = replace(layer, table=Table(columns, len(layer)))
    return Output(output.path, output.format, raw_text=output.raw_text).save_layers(
        [layer], "points"
    )
