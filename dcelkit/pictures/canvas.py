"""Drawing shapes and their legend on matplotlib's axes."""

import math
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Box, Shapes
from dcelkit.pictures.colors import PLAIN, Coloring
from dcelkit.pictures.framing import full_turn
from dcelkit.support.ragged import offsets

INK = "#33383d"
POINTS_PER_PATH = 100_000  # the rasteriser refuses paths that are too large
MANY_MARKS = 50_000  # more become an image, even in SVG and PDF
FINEST = 10_000  # steps across a map of many points; closer ones cannot be told apart
LEGEND_ROWS = 27
# For the scripts that matplotlib's own font lacks, whichever of these are installed.
FONTS = ("DejaVu Sans", "Noto Sans", "Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei")


@cache
def lettering() -> dict[str, Any]:
    """For all text: a user's is never read as mathematics."""
    installed = font_manager.get_font_names()
    families = [name for name in FONTS if name in installed]
    return {"parse_math": False, "usetex": False, "color": INK, "family": [*families, "sans-serif"]}


class Canvas:
    """`keys` are the legend's lines so far: a sample, and its text."""

    def __init__(self, axes: Axes, box: Box, crs: Crs | None) -> None:
        self.axes, self.box, self.crs = axes, box, crs
        self.heading, self.has_scale_bar = "", False
        self.keys: list[tuple[Any, str]] = []
        west, south, east, north = box
        axes.set(xlim=(west, east), ylim=(south, north))
        axes.set_aspect(1 / self._shrink())
        axes.set_axis_off()

    def _shrink(self) -> float:
        """A degree of longitude shrinks with the cosine of the latitude."""
        turn, (_, south, _, north) = full_turn(self.crs), self.box
        if not turn or max(-south, north) > turn / 3:
            return 1
        return math.cos(min(abs(south + north) / 2 / turn * math.tau, math.radians(80)))

    def fill(self, shapes: Shapes, coloring: Coloring, overlapping: bool) -> None:
        """Draw features in their colours. The first lies on top, and every outline shows.

        If they cannot be `overlapping`, each colour is drawn in one go, which is quicker.
        """
        order = np.arange(len(shapes))[::-1] if overlapping else np.argsort(coloring.shade)
        shapes, shade = shapes.take(order), coloring.shade[order]
        rings = self._thinned(shapes.keep_paths(shapes.path_kind <= HOLE))
        width = min(0.6, max(0.05, 12 / math.sqrt(len(shapes) + 1)))
        paths, firsts = _paths(rings, shade)
        self._collect(paths, facecolors=coloring.palette[shade[firsts]], linewidths=0)
        self.stroke(rings, INK, width)

        # The plain fill is too pale for lines and points.
        inks = (
            np.array([to_rgb(INK)])
            if np.array_equal(coloring.palette, [PLAIN])
            else coloring.palette
        )
        paths, firsts = _paths(self._thinned(shapes.keep_paths(shapes.path_kind == LINE)), shade)
        width = max(0.3, 2 * width)
        if coloring.legend:  # an edge of ink shows the pale ones
            self._collect(paths, facecolors="none", edgecolors=INK, linewidths=1.4 * width)
        self._collect(paths, facecolors="none", edgecolors=inks[shade[firsts]], linewidths=width)
        points = shapes.keep_paths(shapes.path_kind == POINT)
        if len(points.xy):
            counts = np.diff(points.path_start[points.feature_start])
            size = mark_size(len(points.xy)) * 1.3
            dots = self.axes.scatter(
                points.xy[:, 0],
                points.xy[:, 1],
                s=size**2,
                c=inks[shade.repeat(counts)],
                zorder=3.5,
            )
            dots.set(edgecolor=INK, linewidth=size / 20, rasterized=len(points.xy) > MANY_MARKS)

        self.heading = coloring.title
        kind = shapes.path_kind.min(initial=POINT)
        for text, place in coloring.legend:
            sample = (
                Patch(visible=False) if place is None else _sample(kind, coloring.palette[place])
            )
            self.keys.append((sample, text))

    def stroke(self, shapes: Shapes, color: Any, width: float, **style: Any) -> None:
        """Draw the lines and rings, and fill nothing."""
        paths, _ = _paths(shapes.keep_paths(shapes.path_kind != POINT), np.zeros(len(shapes)))
        self._collect(paths, facecolors="none", edgecolors=color, linewidths=width, **style)

    def _collect(self, paths: list[Path], **style: Any) -> None:
        if paths:
            drawn = PathCollection(paths, joinstyle="round", capstyle="round", **style)
            self.axes.add_collection(drawn, autolim=False)

    def _thinned(self, shapes: Shapes) -> Shapes:
        """Of a great many points, without those in the same tiny cell as the one before."""
        if len(shapes.xy) < 2 * POINTS_PER_PATH:
            return shapes
        west, south, east, north = self.box
        cell = np.floor(shapes.xy * (FINEST / max(east - west, north - south)))
        kept = np.append(True, (cell[1:, 0] != cell[:-1, 0]) | (cell[1:, 1] != cell[:-1, 1]))
        kept[shapes.path_start[:-1]] = kept[shapes.path_start[1:] - 1] = True
        start = offsets(kept)[shapes.path_start]
        return Shapes(shapes.xy[kept], start, shapes.path_kind, shapes.feature_start)

    def legend(self, rows: int = LEGEND_ROWS) -> None:
        """To the right of the map, in columns of at most `rows` lines."""
        if not self.keys:
            return
        samples, texts = zip(*self.keys, strict=True)
        legend = self.axes.legend(
            samples,
            [""] * len(texts),
            title=self.heading,
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            ncols=math.ceil(len(texts) / rows),
            alignment="left",
            frameon=False,
            fontsize=9,
            title_fontsize=9,
            columnspacing=1,
            labelspacing=0.35,
        )
        legend.get_title().set(**lettering())
        for shown, text in zip(legend.get_texts(), texts, strict=True):
            shown.set(text=text, **lettering())  # as a label, text that starts with _ is left out


def mark_size(count: int) -> float:
    """The width in points of each of so many marks."""
    return min(5, max(0.8, 120 / math.sqrt(count + 1)))


def _sample(kind: int, color: Any) -> Any:
    if kind == SHELL:
        return Patch(facecolor=color, edgecolor=INK, linewidth=0.4)
    if kind == LINE:
        return Line2D([], [], color=color, linewidth=2)
    return Line2D([], [], color=color, linestyle="", marker="o", mec=INK, mew=0.4)


def _paths(shapes: Shapes, shade: np.ndarray) -> tuple[list[Path], list[int]]:
    """A path for each run of features of one shade, and the first feature of each run."""
    start = shapes.path_start[shapes.feature_start]
    codes = np.full(len(shapes.xy), Path.LINETO)
    codes[shapes.path_start[1:][shapes.path_kind <= HOLE] - 1] = Path.CLOSEPOLY
    codes[shapes.path_start[:-1]] = Path.MOVETO
    is_new = (np.diff(shade) != 0) | (np.diff(start[:-1] // POINTS_PER_PATH) != 0)
    cuts = np.concatenate([[0], np.flatnonzero(is_new) + 1, [len(shapes)]])
    firsts = cuts[:-1][np.diff(start[cuts]) > 0]
    ends = np.append(start[firsts], start[-1]).tolist()
    return [Path(shapes.xy[a:b], codes[a:b]) for a, b in pairwise(ends)], firsts.tolist()
