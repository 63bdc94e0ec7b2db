import json
import logging

import numpy as np
import pytest

from dcelkit.features.crs import Crs
from dcelkit.formats.common.points import CsvStyle, ReadOptions
from dcelkit.formats.reading_points import open_points
from dcelkit.formats.text import streams
from dcelkit.support.threads import set_thread_count


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "dcelkit")


@pytest.fixture
def tiny_chunks(monkeypatch):
    """Make every record straddle the ends of chunks."""
    monkeypatch.setattr(streams, "HEAD_BYTES", 3)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 5)


@pytest.fixture
def read_points(tmp_path):
    """Read content as points for a projected map: xy (None if unusable), records, the source."""

    def read(content, name="points.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        source = open_points(name, ReadOptions(**options), Crs('PROJCS["a grid"]'))
        batches = [load() for load in source.loaders(CsvStyle())]
        xy = [tuple(p) if np.isfinite(p).all() else None for b in batches for p in b.xy.tolist()]
        return xy, [record for batch in batches for record in batch.table().records()], source

    return read


def square(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


@pytest.fixture
def zones(tmp_path):
    """zones.geojson: West and East share the meridian 11, and Middle overlaps both."""
    features = [
        {"type": "Feature", "properties": {"zone": zone, "code": code}, "geometry": square(*box)}
        for zone, code, box in [
            ("West", "01", (10, 50, 11, 52)),
            ("East, far", "02", (11, 50, 12, 52)),
            ("=Middle", None, (10.5, 51.5, 11.5, 53)),
        ]
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (tmp_path / "zones.geojson").write_text(json.dumps(collection))
    return "zones.geojson"


@pytest.fixture
def locate(zones, capsysbinary):
    """Run the command in this process, on `zones` unless told otherwise, and give its output."""
    from dcelkit.cli.commands.locate import locate as command

    def run(*arguments, map=zones):
        command.main([map, *(str(argument) for argument in arguments)], standalone_mode=False)
        return capsysbinary.readouterr().out.decode()

    yield run
    set_thread_count(None)
