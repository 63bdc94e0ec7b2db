"""Lists of colours in which none comes twice."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap, is_color_like, to_rgba_array

from dcelkit.support.errors import unknown_name
from dcelkit.support.messages import note

SEPARATE = 20  # a colour map with no more colours than this is a list of them, not a ramp
TOLD_APART = 60  # beyond this many, the eye cannot match colours with a legend
_LUMINANCE = np.array([0.3, 0.59, 0.11])
_NO_VALUE = np.array([(0.8, 0.8, 0.8), (0.55, 0.55, 0.55), (0.96, 0.8, 0.68), (0.6, 0.8, 0.95)])
_COMMON = ("viridis", "magma", "Blues", "YlGnBu", "YlOrRd", "RdBu", "BrBG", "tab10", "Set2", "Set3")

Palette = str | Sequence[str] | Colormap | None


def checked_palette(palette: Palette) -> Colormap | np.ndarray | None:
    """A ramp, or separate colours as an (n, 3) array."""
    if palette is None:
        return None
    names = {name.casefold(): name for name in colormaps}
    if isinstance(palette, str) and palette.casefold() in names:
        palette = colormaps[palette if palette in colormaps else names[palette.casefold()]]
    if isinstance(palette, Colormap):
        return palette if palette.N > SEPARATE else palette(np.arange(palette.N))[:, :3]
    colors = [part.strip() for part in palette.split(",")] if isinstance(palette, str) else palette
    for color in list(colors) or [""]:
        if not is_color_like(color):
            raise unknown_name("palette or colour", str(color), [*_COMMON, *colormaps])
    return to_rgba_array(list(colors))[:, :3]


def ramp(palette: Colormap | np.ndarray | None, count: int) -> np.ndarray:
    """Colours for classes in order. Separate colours are blended, unless there is one for each."""
    if palette is None:  # outlines would vanish in its darkest part
        return colormaps["viridis"](np.linspace(0.25, 1, count))[:, :3]
    if isinstance(palette, Colormap):
        # Many ramps end in white or black, which would pass for no feature or for ink.
        margin = 0.5 / max(count, 6)
        places = np.linspace(margin, 1 - margin, count) if count > 1 else np.array([0.5])
        return palette(places)[:, :3]
    if len(palette) == count:
        return palette
    stops = palette if len(palette) > 1 else [0.9 + 0.1 * palette[0], palette[0]]
    return LinearSegmentedColormap.from_list("", stops)(np.linspace(0, 1, count))[:, :3]


def distinct(palette: Colormap | np.ndarray | None, count: int) -> np.ndarray:
    """Colours for categories. If the palette has too few, others are added."""
    if isinstance(palette, Colormap) and count <= TOLD_APART:
        return ramp(palette, count)
    if isinstance(palette, np.ndarray):
        colors = palette
    else:
        pairs = np.delete(colormaps["tab20"](np.arange(20))[:, :3].reshape(10, 2, 3), 7, axis=0)
        colors = np.vstack([pairs[:, 1], pairs[:, 0]])  # light ones first, and no grey
    if count <= len(colors):
        return colors[:count]
    if palette is not None:
        note(f"the palette has too few colours for {count:,} values, so others were added")
    if count > TOLD_APART:
        spare = np.random.default_rng(0).permutation(_fills(int(1.6 * count ** (1 / 3)) + 8))
        return spare[:count]
    spare = _fills(16)
    while len(colors) < count:  # each time, the one that is least like any so far
        apart = (((spare[:, None] - colors) ** 2) @ (3, 4, 2)).min(axis=1)
        colors = np.vstack([colors, spare[apart.argmax()]])
    return colors


def unlike(colors: np.ndarray) -> np.ndarray:
    """A colour for no value: grey, unless that could pass for one of these."""
    apart = np.abs(_NO_VALUE[:, None] - colors).max(axis=2).min(axis=1, initial=1)
    return _NO_VALUE[np.minimum(apart, 0.12).argmax()]


def _fills(steps: int) -> np.ndarray:
    """A grid of colours that are neither dark, white, grey nor glaring."""
    axis = np.linspace(0.15, 0.97, steps)
    grid = np.stack(np.meshgrid(axis, axis, axis), axis=-1).reshape(-1, 3)
    light, vivid = grid @ _LUMINANCE, np.ptp(grid, axis=1)
    return grid[(light > 0.42) & (light < 0.9) & (vivid > 0.15) & (vivid < 0.55)]
