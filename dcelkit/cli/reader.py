"""How a command reads its maps."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from dcelkit.cli.output import Output
from dcelkit.cli.usage import require_piped, usage_error
from dcelkit.support.messages import LOG, note
from dcelkit.support.record import record

if TYPE_CHECKING:
    from dcelkit.maps.map import Map


@record
class Reader:
    """How to read maps. The first four are for all of them, or one for each."""

    layer: Sequence[str]
    encoding: Sequence[str]
    crs: Sequence[str]
    where: Sequence[str]
    wrap: bool
    snap: float | None
    precision: int | None
    densify: float

    def paired_with(self, output: Output) -> tuple["Reader", Output]:
        """With --to-crs, the decimals of --precision are those of the output's coordinates."""
        output = replace(output, densify=self.densify, decimals=self.precision)
        if not output.to_crs:
            return self, output
        return replace(self, precision=None), replace(output, precision=self.precision)

    def read(self, path: str, example: str, points: bool | tuple[str, str] = False) -> "Map":
        """`example` is a command line, without `dcelkit`, to show if the map is missing.

        With `points`, a table with columns of coordinates is a map of points.
        """
        return self._read([path], example, points, snap=self.snap, precision=self.precision)[0]

    def read_together(
        self, paths: Sequence[str], example: str, points: bool | tuple[str, str] = False
    ) -> list["Map"]:
        """Maps for one build, which is then the one to `snap` and round them.

        A single --crs is for the maps that name none, or for all if each names one.
        """
        if len(self.crs) != 1 or not self.crs[0]:
            return self._read(paths, example, points)
        from dcelkit.features.crs import parse_crs
        from dcelkit.globe.trust import note_contradiction

        def is_still_true(record: logging.LogRecord) -> bool:
            return "with --crs" not in record.getMessage()

        crs = parse_crs(self.crs[0])
        LOG.addFilter(is_still_true)
        try:
            maps = replace(self, crs=())._read(paths, example, points)
        finally:
            LOG.removeFilter(is_still_true)
        chosen = [each for each in maps if each.crs is None] or maps
        note(f"--crs applies to {' and '.join(each.name for each in chosen)}")
        for each in chosen:
            note_contradiction(crs, each.extent, each.name)
        return [each.in_crs(crs) if each in chosen else each for each in maps]

    def _read(
        self, paths: Sequence[str], example: str, points: bool | tuple[str, str], **tolerance: Any
    ) -> list["Map"]:
        if paths.count("-") > 1:
            raise usage_error("Only one map can come from standard input.", example)
        if "-" in paths:
            require_piped("The map", example)
        settings = []
        for name in ("layer", "encoding", "crs", "where"):
            given = [value or None for value in getattr(self, name)] or [None]
            if len(given) not in (1, len(paths)):
                raise usage_error(f"Give --{name} once, or once for each map.", example)
            settings.append(given * (len(paths) // len(given)))
        from dcelkit.api.read import read

        _refuse_output_as_input(paths, example)
        maps = [
            read(
                path,
                layer=layer,
                encoding=encoding,
                crs=crs,
                where=where,
                wrap=self.wrap,
                points=points if points is True or not number else False,
                **tolerance,
            )
            for number, (path, layer, encoding, crs, where) in enumerate(
                zip(paths, *settings, strict=True)
            )
        ]
        click.get_current_context().meta.setdefault("maps", []).extend(maps)
        return maps


def _refuse_output_as_input(paths: Sequence[str], example: str) -> None:
    """Other tools take the output's name last, without -o."""
    given = click.get_current_context().params
    is_spare = len(paths) > 2 and not given.get("path")
    if is_spare and paths[-1] != "-" and not os.path.exists(paths[-1]):
        message = f"There is no map {paths[-1]!r}. To write that file, give -o {paths[-1]}"
        raise usage_error(message, f"{example} -o out.gpkg")
