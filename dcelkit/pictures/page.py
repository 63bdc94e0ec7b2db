"""A picture's size, its layout and its file."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from dcelkit.pictures.canvas import Canvas
from dcelkit.support.errors import InputError
from dcelkit.support.messages import warn

LONG_SIDE = 9  # inches, of the map itself, unless a size is given
MARGIN = 0.1
LEGEND_LINE = 0.172
SCREEN_DPI, PRINT_DPI = 150, 300
MOST_PIXELS = 20_000
_PER_INCH = {"": SCREEN_DPI, "px": SCREEN_DPI, "in": 1, "cm": 2.54, "mm": 25.4}
_SIZE = re.compile(r"(\d+\.?\d*)(px|in|cm|mm|)(?:[x,](\d+\.?\d*)(px|in|cm|mm|))?")
# Text stays text in SVG and PDF. The salt, and leaving out the date, make the bytes repeatable.
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "dcelkit",
    "pdf.fonttype": 42,
    "savefig.bbox": "standard",
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}


@dataclass(frozen=True)
class Size:
    """In inches. What is None follows from the map."""

    width: float | None = None
    height: float | None = None
    dpi: int = SCREEN_DPI

    @staticmethod
    def of(size: str | float | Sequence[float] | None) -> "Size":
        """From a width, or a width and a height: pixels, or text such as '16x10cm'."""
        if size is None or (isinstance(size, str) and size == "auto"):
            return Size()
        text = str(size) if isinstance(size, str | int | float) else "x".join(map(str, size))
        match = _SIZE.fullmatch(text.lower().replace(" ", ""))
        if match and len(units := {match[2], match[4] or ""} - {""} or {"px"}) == 1:
            unit = units.pop()
            dpi = SCREEN_DPI if unit == "px" else PRINT_DPI
            sides = [float(side) / _PER_INCH[unit] for side in (match[1], match[3]) if side]
            if all(1 <= side <= MOST_PIXELS / dpi for side in sides):
                return Size(sides[0], sides[1] if sides[1:] else None, dpi)
        raise InputError(
            f"{size!r} is not a size. Give a width, or a width and a height, such as 1200, "
            f"1200x800, 16cm or 8x5in: from {SCREEN_DPI} to {MOST_PIXELS:,} pixels a side."
        )


def new_axes() -> Axes:
    """On a figure that no window and no notebook knows of."""
    return FigureCanvasAgg(Figure()).figure.add_axes((0, 0, 1, 1))


def lay_out(canvas: Canvas, size: Size) -> None:
    """Size the figure, and give the map all the room that the text around it leaves."""
    axes = canvas.axes
    figure: Any = axes.figure
    figure.set_layout_engine("none")
    figure.set_dpi(size.dpi)
    shape = axes.get_data_ratio() * float(axes.get_aspect())  # height over width

    def inches(artist: Any) -> tuple[float, float]:
        width, height = artist.get_window_extent().size / size.dpi
        return width, height

    top = MARGIN + (inches(axes.title)[1] + 0.1 if axes.get_title() else 0)
    bottom = MARGIN + (0.2 if canvas.has_scale_bar else 0)
    if size.height:
        canvas.legend(max(1, int((size.height - top - bottom - 0.5) / LEGEND_LINE)))
    else:
        canvas.legend()
    legend_width, legend_height = inches(axes.get_legend()) if canvas.keys else (-MARGIN, 0)
    beside = 3 * MARGIN + legend_width
    least = max(1 + canvas.has_scale_bar, inches(axes.title)[0])
    page_width = size.width or max(LONG_SIDE / max(shape, 1), least) + beside
    width = page_width - beside
    tallest = LONG_SIDE if size.width is None else 2 * page_width
    page_height = size.height or max(min(width * shape, tallest), legend_height, 0.5) + top + bottom
    height = page_height - top - bottom
    if min(width, height) < 0.3:
        raise InputError("the legend and title leave no room for the map. Give a larger size.")
    # A hair more than whole pixels, since the rasteriser rounds down.
    figure.set_size_inches(
        [(round(side * size.dpi) + 1e-6) / size.dpi for side in (page_width, page_height)]
    )
    axes.set_position(
        (MARGIN / page_width, bottom / page_height, width / page_width, height / page_height)
    )
    axes.apply_aspect()
    # The title is centred on the map, so it must not be wider than twice the room on its left.
    room = 2 * MARGIN + width
    if inches(axes.title)[0] > room:
        axes.title.set_fontsize(
            0.95 * float(axes.title.get_fontsize()) * room / inches(axes.title)[0]
        )


def rendered(axes: Axes, format: str) -> bytes:
    """The whole figure as 'png', 'svg' or 'pdf'."""
    figure: Any = axes.figure
    stream = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS):
        figure.savefig(stream, format=format, dpi=figure.dpi, metadata=_UNDATED[format])
    return stream.getvalue()


@contextmanager
def reporting_glyphs(format: str) -> Iterator[None]:
    """Turn matplotlib's warnings, one for each letter that no font has, into one of ours."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        yield
    if format != "svg" and any("Glyph" in str(each.message) for each in caught):
        warn("some letters are in no installed font, and show as boxes. SVG keeps them as text.")
