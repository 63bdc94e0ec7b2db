"""A GeoPackage's spatial index, packed from sorted boxes.

Inserting rows into SQLite's R*Tree takes longer than all else in writing the file, so its three
tables are filled directly, as GDAL does. A node is a blob: the tree's depth (in the root, which is
node 1) and its number of cells, then for each cell an id and a box, all big-endian. One table gives
each node's parent, and one each row's leaf.
"""

import math
import sqlite3

import numpy as np
import orjson

from dcelkit.formats.geopackage.sql import quoted

# Rows that are sorted together. Leaves of different runs may overlap, which costs a search little.
_RUN_ROWS = 500_000
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])  # west, east, south, north
_ROOT = 1

_PRESENT = "({0}.{geometry} NOT NULL AND NOT ST_IsEmpty({0}.{geometry}))"
_SIDES = ("MinX", "MaxX", "MinY", "MaxY")


class RTree:
    """Takes the boxes of consecutive rows, from row 1."""

    def __init__(self, database: sqlite3.Connection, table: str, key: str, geometry: str) -> None:
        self.database, self.name = database, f"rtree_{table}_{geometry}"
        self.table, self.key, self.geometry = quoted(table), quoted(key), quoted(geometry)
        database.execute(
            f"CREATE VIRTUAL TABLE {quoted(self.name)} USING rtree(id, minx, maxx, miny, maxy)"
        )
        (self.node_bytes,) = database.execute(
            f"select length(data) from {self._of('node')}"
        ).fetchone()
        self.capacity = (self.node_bytes - 4) // _CELL.itemsize
        self.rows, self.nodes = 0, _ROOT
        self.waiting = [np.empty(0, _CELL)]
        self.waiting_rows = 0
        self.leaves: list[np.ndarray] = []

    def _of(self, part: str) -> str:
        return quoted(f"{self.name}_{part}")

    def add(self, boxes: np.ndarray) -> None:
        """(rows, 4): west, south, east, north; NaN without geometry."""
        rows = np.flatnonzero(~np.isnan(boxes[:, 0]))
        exact, outward = boxes[rows][:, [0, 2, 1, 3]], np.array([-1, 1, -1, 1], np.float32)
        cells = np.empty(len(rows), _CELL)
        cells["id"] = self.rows + 1 + rows
        with np.errstate(over="ignore"):
            near = exact.astype(np.float32)
            is_inside = (near - exact) * outward < 0
            cells["box"] = np.where(is_inside, np.nextafter(near, outward * np.inf), near)
        self.rows += len(boxes)
        self.waiting.append(cells)
        self.waiting_rows += len(cells)
        if self.waiting_rows >= _RUN_ROWS:
            self.leaves.append(self._pack(self._taken(), 0))

    def _taken(self) -> np.ndarray:
        cells = np.concatenate(self.waiting, dtype=_CELL)
        self.waiting, self.waiting_rows = [np.empty(0, _CELL)], 0
        return cells

    def finish(self) -> None:
        """Call it after the rows are in the table."""
        cells, depth = self._taken(), 0
        if self.leaves:
            last = [self._pack(cells, 0)] if len(cells) else []
            cells, depth = np.concatenate(self.leaves + last, dtype=_CELL), 1
        while len(cells) > self.capacity:
            cells, depth = self._pack(cells, depth), depth + 1
        self._store(cells, np.array([_ROOT]), depth)
        self._link(cells["id"], np.full(len(cells), _ROOT), depth)
        self._create_triggers()

    def _pack(self, cells: np.ndarray, depth: int) -> np.ndarray:
        """Sort-tile-recursive: strips by x, cut into nodes by y. Returns a cell for each node."""
        count = math.ceil(len(cells) / self.capacity)
        strip = np.empty(len(cells), np.int64)
        strip[np.argsort(cells["box"][:, 0], kind="stable")] = np.arange(len(cells))
        strip //= self.capacity * math.ceil(math.sqrt(count))
        order = np.lexsort((cells["box"][:, 2], strip))
        numbers = self.nodes + 1 + np.arange(count)
        self.nodes += count
        node = np.empty(len(cells), np.int64)
        node[order] = numbers[np.arange(len(cells)) // self.capacity]
        self._link(cells["id"], node, depth)
        cells = cells[order]
        self._store(cells, numbers, 0)
        above = np.empty(count, _CELL)
        above["id"] = numbers
        first = np.arange(count) * self.capacity
        for side, pick in enumerate((np.minimum, np.maximum) * 2):
            above["box"][:, side] = pick.reduceat(cells["box"][:, side].astype(np.float32), first)
        return above

    def _store(self, cells: np.ndarray, numbers: np.ndarray, depth: int) -> None:
        def blob(index: int) -> bytes:
            own = cells[index * self.capacity : (index + 1) * self.capacity]
            head = depth.to_bytes(2) + len(own).to_bytes(2)
            return (head + own.tobytes()).ljust(self.node_bytes, b"\0")

        rows = ((number, blob(index)) for index, number in enumerate(numbers.tolist()))
        self.database.executemany(f"insert or replace into {self._of('node')} values (?, ?)", rows)

    def _link(self, ids: np.ndarray, nodes: np.ndarray, depth: int) -> None:
        """Record the node that holds each of these ascending ids."""
        if len(ids):
            first = int(ids[0])
            node_of = np.zeros(int(ids[-1]) - first + 1, np.int64)
            node_of[ids - first] = nodes
            self.database.execute(
                f"insert into {self._of('parent' if depth else 'rowid')} "
                "select ? + key, value from json_each(?) where value",
                [first, orjson.dumps(node_of, option=orjson.OPT_SERIALIZE_NUMPY).decode()],
            )

    def _create_triggers(self) -> None:
        """Those that the standard prescribes, to keep the index true when the layer is edited."""
        index, key, geometry = quoted(self.name), self.key, self.geometry
        new, old = (_PRESENT.format(row, geometry=geometry) for row in ("NEW", "OLD"))
        sides = [f"ST_{side}(NEW.{geometry})" for side in _SIDES]
        insert = f"INSERT OR REPLACE INTO {index} VALUES (NEW.{key}, {', '.join(sides)})"
        delete = f"DELETE FROM {index} WHERE id = OLD.{key}"
        reshaped, stays = f"UPDATE OF {geometry}", f"OLD.{key} = NEW.{key}"
        moves = f"OLD.{key} != NEW.{key}"
        triggers = {
            "insert": ("INSERT", new, insert),
            "delete": ("DELETE", f"OLD.{geometry} NOT NULL", delete),
            "update2": (reshaped, f"{stays} AND NOT {new}", delete),
            "update4": ("UPDATE", f"{moves} AND NOT {new}", f"{delete} OR id = NEW.{key}"),
        }
        renumbered = ("UPDATE", f"{moves} AND {new}", f"{delete}; {insert}")
        if self.database.execute("pragma user_version").fetchone()[0] < 10400:
            triggers |= {"update1": (reshaped, f"{stays} AND {new}", insert), "update3": renumbered}
        else:
            update = f"UPDATE {index} SET (minx, maxx, miny, maxy) = ({', '.join(sides)})"
            triggers |= {
                "update5": renumbered,
                "update6": (
                    reshaped,
                    f"{stays} AND {new} AND {old}",
                    f"{update} WHERE id = NEW.{key}",
                ),
                "update7": (reshaped, f"{stays} AND {new} AND NOT {old}", insert),
            }
        for suffix, (event, condition, action) in triggers.items():
            self.database.execute(
                f"CREATE TRIGGER {self._of(suffix)} AFTER {event} ON {self.table} "
                f"WHEN {condition} BEGIN {action}; END"
            )
