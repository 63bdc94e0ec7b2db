"""dcelkit.plot"""

import os
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dcelkit.features.crs import parse_crs
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import InputError, missing_extra, unknown_name
from dcelkit.support.messages import stage

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STRUCTURES = ("order", "trapezoids", "triangles")


def plot(
    map: MapLike,
    *,
    color: str | None = None,
    label: str | None = None,
    title: str | None = None,
    palette: str | Sequence[str] | None = None,
    classes: int | None = None,
    breaks: str | Sequence[float] | None = None,
    categorical: bool = False,
    over: Any = (),
    show: str | None = None,
    window: Sequence[float] | None = None,
    to_crs: Any = None,
    densify: float = 1.0,
    scale_bar: bool = True,
    size: str | float | Sequence[float] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a map on `ax`, or on a new matplotlib figure, and return the axes.

    color, label  the fields to colour and to name the features by
    palette       the name of a matplotlib colour map, or colours
    classes       how many colours numbers get; `categorical` gives each number its own
    breaks        'quantile', 'equal', 'natural', or the numbers at which a new class starts
    over          a layer to draw on top, a list of them, or a dict with their names in the legend
    show          'order' (of traversal), 'trapezoids' or 'triangles'
    window        west, south, east, north, in the map's own CRS
    size          width, or width and height, in pixels or as in '16x10cm'; or 'auto'.
                  With `ax` too, its figure gets this size and the map fills it.

    Where features overlap, the colour is that of the one that comes first in the file.
    """
    if find_spec("matplotlib") is None:
        raise missing_extra("Drawing", "plot")
    from dcelkit.pictures.colors import Scheme
    from dcelkit.pictures.framing import View, checked_window
    from dcelkit.pictures.page import Size
    from dcelkit.pictures.plotting import Picture

    if show not in (None, *STRUCTURES):
        raise unknown_name("structure", str(show), STRUCTURES)
    if show == "order" and color is not None:
        raise InputError("the order of traversal has its own colours: give no field to colour by")
    page = Size.of(size) if ax is None or size is not None else None
    scheme = Scheme(palette, classes, breaks, categorical)
    view = View(checked_window(window), None if to_crs is None else parse_crs(to_crs), densify)
    map = require_map(map, points=True)
    picture = Picture(map, scheme, view, color, label, title, show, _named(over, map), scale_bar)
    with stage("drawing"):
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(dpi=page.dpi if page else None).add_axes((0, 0, 1, 1))
        picture.draw(ax, page)
    return ax


def _named(over: Any, map: Map) -> list[tuple[str, Map]]:
    from dcelkit.pictures.marks import read_marks

    if isinstance(over, Mapping) and "type" not in over:
        pairs = list(over.items())
    else:
        pairs = [(None, each) for each in (over if isinstance(over, list | tuple) else [over])]
    found = []
    for number, (name, each) in enumerate(pairs, 1):
        is_path = isinstance(each, str | os.PathLike)
        layer = read_marks(os.fspath(each), map) if is_path else require_map(each)
        usual = (
            Path(layer.name).name if is_path or os.path.exists(layer.name) else f"layer {number}"
        )
        found.append((usual if name is None else str(name), layer))
    return found
