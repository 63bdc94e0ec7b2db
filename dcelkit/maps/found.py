"""What `locate` gives."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from dcelkit.features.frame_columns import with_index
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.location.answers import INSIDE, LOCATIONS, NO_POINT, OUTSIDE
from dcelkit.maps.map import Map

PLACES = Column.of(LOCATIONS, "text")


@dataclass(frozen=True, eq=False, repr=False)
class Found:
    """Arrays with an item for each point; with `all_features`, for each feature at each point.

    point       the point's row in the input
    feature_id  the first feature of the map that holds or touches it, or -1
    attributes  for each field a list of that feature's values, with None where there is no feature
    face_id     the face; on a border, that feature's; -1 for an invalid point
    location    'face', 'edge', 'vertex', 'near', 'outside' or 'invalid'
    distance    with `nearest`: to the feature, so 0 in it and NaN without one; else None
    z           on a terrain the height, NaN off it; None for any other map
    steps, orientation_tests  the work done for all the points
    """

    map: Map
    point: np.ndarray
    row: np.ndarray  # the feature's in the map, which may have left out some of its file's
    face_id: np.ndarray
    location_code: np.ndarray
    steps: int
    orientation_tests: int
    overlapped: int = 0  # points within several features; only a search without ids counts them
    z: np.ndarray | None = None
    distance: np.ndarray | None = None
    given: Callable[[], Layer] = field(default=partial(Layer, None, Table({}, 0)))

    @staticmethod
    def of_faces(map: Map) -> "Found":
        """For a point within each face."""
        faces = np.arange(map.dcel.face_count, dtype=np.int32)
        rows = map.dcel.take(map.dcel.face_feature, faces)
        location = np.where(rows < 0, OUTSIDE, INSIDE).astype(np.uint8)
        return Found(map, faces, rows, faces, location, 0, 0)

    def __repr__(self) -> str:
        held = np.count_nonzero(self.row >= 0)
        return f"<dcelkit.Found: {len(self.row):,} rows, {held:,} in features of {self.map.name}>"

    @cached_property
    def feature_id(self) -> np.ndarray:
        return self.map.file_ids(self.row).astype(np.int32, copy=False)

    @cached_property
    def location(self) -> np.ndarray:
        return np.array(LOCATIONS)[self.location_code]

    @cached_property
    def attributes(self) -> dict[str, list[Any]]:
        return {name: column.tolist() for name, column in self._fields().columns.items()}

    def _fields(self) -> Table:
        return with_index(self.map.table).take(self.row)

    def to_pandas(self) -> Any:
        """A DataFrame of the points' own columns, the answers, and the features' attributes."""
        from dcelkit.formats.python.frames import to_frame

        return to_frame(replace(self._layer(), shapes=None))

    def to_geopandas(self) -> Any:
        """The same as a GeoDataFrame, with the points as they were given."""
        from dcelkit.formats.python.frames import to_frame

        return to_frame(self._layer())

    def _layer(self) -> Layer:
        points = self.given().take(self.point)
        answers = self.answers().beside(self._fields())
        table = points.table.beside(answers)
        return replace(points, table=Table(table.columns, len(table), points.table.labels))

    def answers(self, ids: bool = True, places: Column = PLACES) -> Table:
        """The columns that go between a point's and its feature's. `places` are the locations."""
        columns = {}
        if ids:
            columns = Table.of_ids(feature_id=self.feature_id, face_id=self.face_id).columns
            columns["location"] = places.take(self.location_code)
        for name, values in (("distance", self.distance), ("z", self.z)):
            if values is not None:
                columns[name] = Column("real", values, np.isnan(values))
        return Table(columns, len(self.point))

    def inside(self) -> "Found":
        """Without the points that are outside or invalid."""
        kept = (self.location_code != OUTSIDE) & (self.location_code != NO_POINT)
        names = ("point", "row", "face_id", "location_code", "z", "distance")
        arrays = {name: getattr(self, name) for name in names}
        return replace(self, **{name: a[kept] for name, a in arrays.items() if a is not None})
