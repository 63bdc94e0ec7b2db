"""A figure to draw shapes on. Shapes of one colour are one path, which keeps large maps quick."""

import math
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import patches, path
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dcelkit.formats.common.atomic import whole_file
from dcelkit.geometry.shapes import HOLE, LINE, POINT, Box, Shapes, bounds_of
from dcelkit.pictures.colors import Coloring, label

INK = "#33383d"
POINTS_PER_PATH = 100_000  # the rasteriser refuses paths that are too large
# Users' text is never read as mathematics, and stays text in SVG. The salt makes SVG repeatable.
SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "dcelkit",
    "font.size": 9,
}


class Canvas:
    def __init__(self, is_geographic: bool) -> None:
        self.figure = Figure()
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.is_geographic = is_geographic
        self.boxes: list[Box] = []
        self.title = ""
        self.keys: list[tuple[Any, str]] = []

    def frame(self, xy: np.ndarray) -> None:
        """Keep these points in view."""
        if box := bounds_of(xy):
            self.boxes.append(box)

    def fill(self, shapes: Shapes, coloring: Coloring) -> None:
        """Draw valid polygons, and any lines, in their features' colours."""
        width = min(0.6, max(0.05, 12 / math.sqrt(len(shapes) + 1)))
        for shade in np.unique(coloring.shade).tolist():
            chosen, color = (
                shapes.take(np.flatnonzero(coloring.shade == shade)),
                coloring.palette[shade],
            )
            self._add(chosen, HOLE, facecolor=color, edgecolor=INK, linewidth=width)
            self._add(
                chosen, LINE, fill=False, edgecolor=color if coloring.legend else INK, linewidth=0.8
            )
        self.title = coloring.title
        for text, place in coloring.legend:
            self.keys.append(
                (patches.Patch(color="none" if place is None else coloring.palette[place]), text)
            )

    def mark(self, shapes: Shapes, color: str, name: str, width: float = 1.0) -> None:
        """Draw polygons, lines and points over the map, under one name in the legend."""
        self._add(shapes, HOLE, facecolor=(color, 0.35), edgecolor=color, linewidth=width)
        self._add(shapes, LINE, fill=False, edgecolor=color, linewidth=width)
        points = shapes.keep_paths(shapes.path_kind == POINT).xy
        size = min(5, max(0.6, 100 / math.sqrt(len(points) + 1)))
        dots: dict[str, Any] = {
            "marker": "o",
            "linestyle": "",
            "color": color,
            "markeredgewidth": 0,
        }
        self.axes.plot(
            *points.T, markersize=size, rasterized=len(points) > 50_000, zorder=3, **dots
        )
        self.keys.append(
            (Line2D([], [], **dots) if len(points) else Line2D([], [], color=color), label(name))
        )

    def solid(self, triangles: np.ndarray) -> None:
        """Draw a (triangles, 3, 3) array from above and to one side, the farthest first."""
        turn, tilt = math.radians(30), math.radians(30)
        right = np.array([math.cos(turn), math.sin(turn), 0])
        toward = np.array([right[1] * math.cos(tilt), -right[0] * math.cos(tilt), math.sin(tilt)])
        seen = triangles @ np.array([right, np.cross(toward, right), toward]).T
        seen = seen[np.argsort(seen[..., 2].mean(axis=1), kind="stable")]
        normals = np.cross(seen[:, 1] - seen[:, 0], seen[:, 2] - seen[:, 0])
        light = np.abs(normals @ (-0.4, 0.5, 0.768)) / np.maximum(
            np.linalg.norm(normals, axis=1), 1e-300
        )
        colors = np.outer(0.35 + 0.65 * light.clip(0, 1), (0.72, 0.84, 0.95))
        faces = PolyCollection(
            list(seen[..., :2]), facecolors=colors, edgecolors=colors, linewidths=0.2
        )
        faces.set_rasterized(len(seen) > 50_000)
        self.axes.add_collection(faces, autolim=False)
        self.frame(seen[..., :2].reshape(-1, 2))

    def _add(self, shapes: Shapes, kind: int, **style: Any) -> None:
        """Draw the lines if `kind` is LINE, else the rings."""
        shapes = shapes.keep_paths(
            shapes.path_kind == LINE if kind == LINE else shapes.path_kind <= HOLE
        )
        ends = shapes.path_start[shapes.feature_start]
        cuts = np.unique(np.searchsorted(ends, np.arange(0, ends[-1], POINTS_PER_PATH))).tolist()
        for start, stop in zip(cuts, [*cuts[1:], len(shapes)], strict=False):
            part = shapes.slice(start, stop)
            codes = np.full(len(part.xy), path.Path.LINETO)
            codes[part.path_start[:-1]] = path.Path.MOVETO
            self.axes.add_artist(
                patches.PathPatch(path.Path(part.xy, codes), joinstyle="round", **style)
            )

    def save(self, file: str) -> None:
        boxes = np.array(self.boxes or [(0, 0, 1, 1)])
        low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        margin = 0.02 * (high - low).max() or 1
        low, high = low - margin, high + margin
        # A degree of longitude shrinks with the cosine of the latitude.
        latitude = min(abs(low[1] + high[1]) / 2, 80) if self.is_geographic else 0
        size = (high - low) * (math.cos(math.radians(latitude)), 1)
        self.figure.set_size_inches(*(9 * size / size.max()))
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        with matplotlib.rc_context(SETTINGS), warnings.catch_warnings(), whole_file(file) as stream:
            warnings.filterwarnings("ignore", "Glyph")  # PNG shows a box where the font has none
            if self.keys:
                handles, texts = zip(*self.keys, strict=True)
                place: dict[str, Any] = {
                    "loc": "center left",
                    "bbox_to_anchor": (1, 0.5),
                    "alignment": "left",
                }
                legend = self.axes.legend(
                    handles, [""] * len(texts), title=label(self.title), frameon=False, **place
                )
                for shown, text in zip(legend.get_texts(), texts, strict=True):
                    shown.set_text(text)  # as a label, text that starts with _ would be left out
            format = Path(file).suffix[1:].lower()
            metadata = {"Date": None} if format == "svg" else None
            self.figure.savefig(
                stream, format=format, dpi=150, bbox_inches="tight", metadata=metadata
            )
