"""What goes into a picture."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.arguments import selected_column
from dcelkit.maps.map import Map
from dcelkit.pictures import diagrams
from dcelkit.pictures.canvas import INK, Canvas, lettering
from dcelkit.pictures.colors import Scheme
from dcelkit.pictures.framing import View, gathered, meeting, with_margin, with_shapes
from dcelkit.pictures.marks import draw_over, unfilled
from dcelkit.pictures.page import Size, lay_out, new_axes, rendered
from dcelkit.pictures.scale_bar import draw_scale_bar
from dcelkit.support.messages import printable, warn
from dcelkit.topology.rings import trace_faces

THUMBNAIL = Size(3, 2, 120)


@dataclass(frozen=True)
class Picture:
    """What to draw; see `dcelkit.plot`. `over` has each layer under its name in the legend."""

    map: Map
    scheme: Scheme = field(default_factory=Scheme)
    view: View = field(default_factory=View)
    color: str | None = None
    label: str | None = None
    title: str | None = None
    show: str | None = None
    over: Sequence[tuple[str, Map]] = ()
    scale_bar: bool = False

    def draw(self, axes: Axes, size: Size | None) -> None:
        """With a `size`, the figure is this picture's alone, and is laid out for it."""
        map = self.map
        layer = self.view.of(map, self._values())
        if not len(layer):
            where = "in the window, which is in the map's CRS" if self.view.window else "to draw"
            warn(f"{map.name}: there is nothing {where}")
        window = self.view.frame(map.crs)
        if not window and not self.show:
            layer = gathered(layer)
        canvas = Canvas(axes, window or with_margin(layer.geometry.xy), layer.crs)
        if self.show != "order":
            self._fill(canvas, layer)
        if self.show:
            self._structure(canvas, layer)
        if window:
            axes.add_artist(
                Rectangle(
                    (0, 0),
                    1,
                    1,
                    transform=axes.transAxes,
                    fill=False,
                    ec=INK,
                    lw=0.6,
                    clip_on=False,
                    zorder=4,
                )
            )
        self._layers_over(canvas)
        if self.scale_bar and len(layer):
            draw_scale_bar(canvas)
        finish(canvas, self.title, size)
        if self.label is not None:
            from dcelkit.pictures.labels import draw_labels

            draw_labels(canvas, layer.geometry, layer.table.columns["label"])

    def _values(self) -> Table:
        """The columns `color`, `label` and a terrain's `height`, as far as there are any."""
        named = {"color": self.color, "label": self.label}
        columns = {
            role: selected_column(self.map, name)
            for role, name in named.items()
            if name is not None
        }
        if (heights := self.map.features.heights) is not None:
            columns["height"] = Column("real", heights.mean(axis=1))
        return Table(columns, len(self.map))

    def _fill(self, canvas: Canvas, layer: Layer) -> None:
        if self.color is not None:
            name = self.map.source.table.resolve(self.color)
            coloring = self.scheme.coloring(name, layer.table.columns["color"])
        elif "height" in layer.table.columns:
            coloring = self.scheme.coloring("height", layer.table.columns["height"])
        else:
            coloring = self.scheme.plain(len(layer))
        canvas.fill(layer.geometry, coloring, overlapping=not self.map.is_terrain)

    def _structure(self, canvas: Canvas, layer: Layer) -> None:
        """Of the map as it is drawn."""
        is_whole = not self.view.window and layer.crs == self.map.crs
        dcel = (self.map if is_whole else Map(layer)).dcel
        width = min(1.0, max(0.1, 40 / (dcel.edge_count + 1) ** 0.5))
        if self.show == "order":
            faces, lines = diagrams.entry_tree(dcel)
            order = Column("integer", np.arange(1, len(faces) + 1))
            coloring = self.scheme.coloring("order of traversal", order)
            canvas.fill(trace_faces(dcel, faces), coloring, overlapping=False)
            name, ink, width = "tree of entries", "#b0121b", 2 * width
        else:
            lines = (diagrams.walls if self.show == "trapezoids" else diagrams.diagonals)(dcel)
            name, ink, width = str(self.show), "#5b8db8", 0.7 * width
        canvas.stroke(lines, ink, width)
        canvas.keys.append((Line2D([], [], color=ink), name))

    def _layers_over(self, canvas: Canvas) -> None:
        if not self.over:
            return
        maps = [self.map, *(each for _, each in self.over)]
        layers = in_first_crs(maps, self.view.densify, within_first=True, points=True)[1:]
        for number, ((name, _), layer) in enumerate(zip(self.over, layers, strict=True)):
            moved = Map(replace(unfilled(layer), crs=self.map.crs), traced=True)
            shown = with_shapes(meeting(self.view.of(moved, layer.table), canvas.box))
            if len(layer) and not len(shown):
                warn(f"{name}: none of it lies within the picture")
            draw_over(canvas, shown, name, number)


def finish(canvas: Canvas, title: str | None, size: Size | None) -> None:
    """Add the title and the legend. With a `size`, lay the figure out."""
    if title:
        lines = "\n".join(map(printable, title.splitlines()))
        canvas.axes.set_title(lines, fontsize=12, loc="center", **lettering())
    if size:
        lay_out(canvas, size)
    else:
        canvas.legend()


def thumbnail(map: Map) -> bytes:
    """A small PNG."""
    axes = new_axes()
    Picture(map).draw(axes, THUMBNAIL)
    return rendered(axes, "png")
