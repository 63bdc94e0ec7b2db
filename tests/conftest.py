import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from awkward import write_geojson
from shapely import box

from dcelkit.features.crs import Crs
from dcelkit.formats.common.points import CsvStyle, ReadOptions
from dcelkit.formats.reading_points import open_points
from dcelkit.formats.text import streams
from dcelkit.support.threads import set_thread_count


@pytest.fixture
def cli(tmp_path):
    """Run the command as a process in `tmp_path`, and check its exit status."""

    def run(*arguments, stdin=b"", status=0, **options):
        command = [sys.executable, "-m", "dcelkit", *map(str, arguments)]
        stdin = stdin.encode() if isinstance(stdin, str) else stdin
        done = subprocess.run(command, input=stdin, capture_output=True, cwd=tmp_path, **options)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


def pytest_addoption(parser):
    parser.addoption("--effort", type=float, default=1, help="multiply the number of random cases")


@pytest.fixture
def seeds(request):
    """`seeds(n)` yields n seeded generators, times --effort. A failure shows the last seed."""

    def generate(count, first=0):
        count = round(count * request.config.getoption("--effort"))
        for seed in range(first * count, (first + 1) * count):
            request.node.user_properties[:] = [("seed", seed)]
            yield np.random.default_rng(seed)

    return generate


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed and item.user_properties:
        report.sections.append(("random case", str(item.user_properties)))
    return report


@pytest.fixture
def command(tmp_path, monkeypatch, capfdbinary):
    """Like `cli`, but in this process, which is quicker."""
    from dcelkit.cli.main import invoke
    from dcelkit.support import messages, threads

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(threads, "_limit", None)
    monkeypatch.setattr(messages.LOG, "handlers", [])

    def run(*arguments, status=0):
        found = invoke([str(argument) for argument in arguments])
        stdout, stderr = (stream.decode() for stream in capfdbinary.readouterr())
        assert found == status, stderr
        return SimpleNamespace(stdout=stdout, stderr=stderr)

    yield run
    messages.LOG.setLevel(0)


@pytest.fixture
def said(caplog):
    """A function that returns the notes and warnings so far."""
    return lambda: "\n".join(r.getMessage() for r in caplog.records if r.name == "dcelkit")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level("INFO", "dcelkit")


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


@pytest.fixture
def maps(tmp_path):
    """a: two squares side by side and a frame around a gap. b: a bar across the squares."""
    frame = box(10, 0, 13, 3) - box(11, 1, 12, 2)
    shapes = [box(0, 0, 4, 4), box(4, 0, 8, 4), frame]
    write_geojson(
        tmp_path / "a.geojson",
        shapes,
        name=["west", "east", "=frame"],
        kind=[1, 1, None],
        n=[8, 16, 1],
    )
    write_geojson(tmp_path / "b.geojson", [box(3, 1, 6, 2)], name=["bar"])
