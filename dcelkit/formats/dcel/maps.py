"""A whole map in a .dcel container: its features, its DCEL and its location index."""

import json
from dataclasses import asdict, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Kind, Table
from dcelkit.formats.dcel.container import Container, write_container
from dcelkit.geometry.shapes import Shapes
from dcelkit.location.grid import Grid
from dcelkit.support.errors import InputError
from dcelkit.support.pages import Pages
from dcelkit.support.ragged import offsets, ranges
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import Tolerance


def write_map(path: str | Path, layer: Layer, tolerance: Tolerance, dcel: Dcel, grid: Grid) -> None:
    facts = {
        "features": len(layer),
        "crs": layer.crs and layer.crs.text,
        "columns": [[name, column.kind] for name, column in layer.table.columns.items()],
        "tolerance": asdict(tolerance),
    }
    arrays = {} if layer.heights is None else {"heights": layer.heights}
    if layer.ids is not None:
        arrays["ids"] = layer.ids.astype(np.int64)
    for prefix, part in (("dcel", dcel.verified()), ("grid", grid), ("shapes", layer.geometry)):
        values = {f.name: getattr(part, f.name) for f in fields(part) if f.name != "pages"}
        facts[prefix] = {k: v for k, v in values.items() if not isinstance(v, np.ndarray)}
        arrays |= {f"{prefix}.{k}": v for k, v in values.items() if isinstance(v, np.ndarray)}
    for number, column in enumerate(layer.table.columns.values()):
        cells = [f"{cell}," for cell in map(json.JSONEncoder().encode, column.tolist())]
        arrays[f"column{number}.start"] = offsets(list(map(len, cells)))
        arrays[f"column{number}.text"] = np.frombuffer("".join(cells).encode("ascii"), np.uint8)
    write_container(path, "map", facts, arrays)


class StoredColumn(Column):
    """A column that stays in its file: `take` reads only the rows that it is asked for."""

    def __init__(self, kind: Kind, start: np.ndarray, text: np.ndarray, pages: Pages) -> None:
        self.kind, self._start, self._text, self._pages = kind, start, text, pages

    def __len__(self) -> int:
        return len(self._start) - 1

    @cached_property
    def _arrays(self) -> tuple[np.ndarray, np.ndarray]:  # type: ignore[override]
        return self._decoded(self._pages.whole(self._text)).arrays()

    def take(self, rows: np.ndarray) -> Column:
        if "_arrays" in vars(self) or len(rows) > len(self) // 4:
            return super().take(rows)
        present = rows[rows >= 0]
        first, stop = (self._pages.take(self._start, present + end) for end in (0, 1))
        found = self._decoded(self._pages.take(self._text, ranges(first, stop - first)))
        return found.take(np.where(rows >= 0, np.cumsum(rows >= 0) - 1, -1))

    def _decoded(self, text: np.ndarray) -> Column:
        return Column.of(json.loads(b"[" + text[:-1].tobytes() + b"]"), self.kind)


@record
class StoredMap:
    container: Container
    table: Table
    crs: Crs | None
    tolerance: Tolerance
    dcel: Dcel
    grid: Grid

    @staticmethod
    def open(container: Container) -> "StoredMap":
        """Reads nothing but the container's head."""
        facts, arrays, pages = container.facts, container.arrays, container.pages
        try:
            columns = {
                name: StoredColumn(
                    kind, arrays[f"column{n}.start"], arrays[f"column{n}.text"], pages
                )
                for n, (name, kind) in enumerate(facts["columns"])
            }
            dcel = _part(container, "dcel")
            dcel["bounds"] = dcel["bounds"] and tuple(dcel["bounds"])
            return StoredMap(
                container,
                Table(columns, facts["features"]),
                facts["crs"] and Crs(facts["crs"]),
                Tolerance(**facts["tolerance"]),
                Dcel(**dcel, pages=pages),
                Grid(**_part(container, "grid")),
            )
        except (KeyError, TypeError) as error:
            raise InputError(
                f"{pages.name}: it is not a whole map ({error}). Build it again."
            ) from error

    def shapes(self) -> Shapes:
        arrays = _part(self.container, "shapes")
        return Shapes(**{name: self.container.pages.whole(array) for name, array in arrays.items()})

    @property
    def ids(self) -> np.ndarray | None:
        ids = self.container.arrays.get("ids")
        return None if ids is None else self.container.pages.whole(ids)

    def heights(self) -> np.ndarray | None:
        heights = self.container.arrays.get("heights")
        return None if heights is None else self.container.pages.whole(heights)


def _part(container: Container, prefix: str) -> dict[str, Any]:
    named = container.arrays.items()
    arrays = {name.partition(".")[2]: a for name, a in named if name.startswith(f"{prefix}.")}
    return container.facts[prefix] | arrays
