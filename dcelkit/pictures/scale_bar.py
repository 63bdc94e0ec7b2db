"""A bar of a round length on the ground."""

import math

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import Box
from dcelkit.pictures.canvas import INK, Canvas, lettering
from dcelkit.pictures.classes import spelled
from dcelkit.pictures.framing import full_turn

UNEVEN = 0.05  # if the scale varies by more, the bar says where it holds
DROP = 9  # points below the map


def draw_scale_bar(canvas: Canvas) -> None:
    """Under the map's left corner. A map whose scale cannot be known gets none."""
    if canvas.crs is None:
        return
    scales = _metres_per_unit(canvas.box, canvas.crs)
    if not 0 < scales[0] < math.inf:
        return
    west, south, east, north = canvas.box
    most = scales[0] * (east - west) / 4
    power = 10.0 ** math.floor(math.log10(most))
    metres = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= most)
    text = f"{spelled(metres / 1000)} km" if metres >= 1000 else f"{spelled(metres)} m"
    if not (np.abs(scales / scales[0] - 1) <= UNEVEN).all():
        text += f" at {_middle(canvas.crs, (south + north) / 2)}"
    axes = canvas.axes
    below = offset_copy(
        axes.get_xaxis_transform(), axes.get_figure(root=True), y=-DROP, units="points"
    )
    start = west + (east - west) / 50
    ends = [start, start + metres / scales[0]]
    bar = Line2D(ends, [0, 0], transform=below, color=INK, lw=1, marker="|", ms=5, clip_on=False)
    bar.set_gid("scale-bar")
    axes.add_artist(bar)
    canvas.has_scale_bar = True
    axes.text(ends[1], 0, f"  {text}", transform=below, va="center", fontsize=8, **lettering())


def _middle(crs: Crs, y: float) -> str:
    if not (turn := full_turn(crs)):
        return "the centre"
    degrees = round(y / turn * 360)
    return f"{abs(degrees)}°{'N' if degrees > 0 else 'S'}" if degrees else "the equator"


def _metres_per_unit(box: Box, crs: Crs) -> np.ndarray:
    """Along x, at the box's middle and then near each side. NaN where that is off the globe."""
    import pyproj

    definition = crs.to_pyproj()
    geodetic, geod = definition.geodetic_crs, definition.get_geod()
    if geodetic is None or geod is None:  # a local grid
        return np.array([definition.axis_info[0].unit_conversion_factor])
    low, high = np.reshape(box, (2, 2))
    x, y = (low + (high - low) * [(0.5, 0.5), (0.1, 0.5), (0.9, 0.5), (0.5, 0.1), (0.5, 0.9)]).T
    step = (high[0] - low[0]) / 1000
    try:
        to_globe = pyproj.Transformer.from_crs(definition, geodetic, always_xy=True).transform
    except pyproj.exceptions.ProjError:  # a projection without an inverse
        return np.array([math.nan])
    degrees = math.degrees(geodetic.axis_info[0].unit_conversion_factor)
    return geod.inv(*degrees * np.array([*to_globe(x, y), *to_globe(x + step, y)]))[2] / step
