"""Where a command's result goes: a file, a pipe, or a short table on the terminal."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dcelkit.cli import console
from dcelkit.support.record import record

if TYPE_CHECKING:
    from dcelkit.features.layer import Layer
    from dcelkit.features.table import Table
    from dcelkit.jobs.tagging import Preview
    from dcelkit.maps.map import Map
    from dcelkit.maps.saving import Destination
    from dcelkit.maps.traversals.straight import TraversalResult

FAULTS_FOUND = 3  # the exit status
LISTED_FAULTS = 5  # of each kind


@record
class Output:
    """The output options as the user gave them. `fields` is for the command to apply to its map."""

    path: str | None
    format: str | None = None
    fields: tuple[str, ...] | None = None
    to_crs: str | None = None
    area: bool = False
    wkt: bool = False
    raw_text: bool = False
    precision: int | None = None
    length: bool = False
    densify: float = 1.0
    layer: str | None = None
    decimals: int | None = None

    @staticmethod
    def of(path: str | None, format: str | None, **others: Any) -> "Output":
        return Output(None if path == "-" else path, format, **others)

    @property
    def is_preview(self) -> bool:
        """Whether a person is watching who has asked for no format."""
        return self.path is None and self.format is None and sys.stdout.isatty()

    def destination(self, default_format: str = "geojson") -> "Destination":
        """Call this before the work, to refuse a bad extension or CRS at once."""
        from dcelkit.features.crs import parse_crs
        from dcelkit.maps.saving import Destination

        format = self.format or (None if self.path else default_format)
        crs = parse_crs(self.to_crs) if self.to_crs else None
        found = Destination(
            self.path,
            format,
            crs,
            self.area,
            self.wkt,
            self.raw_text,
            self.precision,
            self.length,
            self.densify,
            self.layer,
            self.decimals,
        )
        if not found.is_dcel:
            found.needs_shapes()
        return found

    def prepare(self, map_path: str) -> None:
        """`destination`, after starting to look up the code that GeoJSON will need for a .prj."""
        from dcelkit.features.crs import Crs
        from dcelkit.formats.common.companions import companion_text
        from dcelkit.formats.common.names import FORMAT_OF_EXTENSION

        named = FORMAT_OF_EXTENSION.get(Path(self.path or "piped.geojson").suffix.lower())
        loads_proj = self.to_crs or self.area or self.length
        if (self.format or named) == "geojson" and not loads_proj and map_path.endswith(".shp"):
            with suppress(OSError):  # which is for the reader to report
                Crs(companion_text(Path(map_path), ".prj")).look_up_aside()
        self.destination()

    def save(
        self, result: "Map | TraversalResult", noun: str, default_format: str = "geojson"
    ) -> None:
        """`noun` is what the rows are, in the plural."""
        destination = self.destination(default_format)
        if self.is_preview:
            from dcelkit.cli.tables import preview

            rows = destination.rows_of(result, self.area or self.length)
            return preview(rows, noun, default_format)
        self.clear_terminal()
        return console.count_written(destination.save(result), noun)

    def save_layers(
        self, layers: Iterable["Layer"], noun: str, default_format: str = "geojson"
    ) -> None:
        destination = self.destination(default_format)
        if self.is_preview:
            from dcelkit.cli.tables import preview

            return preview(destination.finished(layers), noun, default_format)
        self.clear_terminal()
        return console.count_written(destination.save_layers(layers), noun)

    def measures(self, map: "Map") -> "Table":
        """The columns of --area and --length, for a command that writes other shapes."""
        return self.destination().measures(map)

    def stream_target(self, noun: str) -> "str | Preview":
        """Where a function that writes as it goes is to write."""
        if self.is_preview:
            from dcelkit.cli.tables import preview

            return lambda layers, format, own: preview(layers, noun, format, own)
        self.clear_terminal()
        return self.path or "-"

    def clear_terminal(self) -> None:
        """Call this before writing to standard output: a progress bar would garble the data."""
        if self.path is None and sys.stdout.isatty():
            console.stop_progress(for_good=True)
