import itertools
import json

import pytest
import shapely
from awkward import NAMED, SAMPLES, built, scribbles, tiles
from coasts import coverage, wanders

import dcelkit
from dcelkit.formats.topojson.writer import topology_chunks


def written(layer):
    return json.loads(b"".join(topology_chunks([layer], "it")))


def decoded(topology, member):
    """A geometry object, read as the specification says."""

    def path(numbers):
        arcs = [topology["arcs"][n] if n >= 0 else topology["arcs"][~n][::-1] for n in numbers]
        assert all(a[-1] == b[0] for a, b in itertools.pairwise(arcs))
        return arcs[0][:1] + [point for arc in arcs for point in arc[1:]]

    def nested(items):
        return path(items) if isinstance(items[0], int) else [nested(item) for item in items]

    if member["type"] == "GeometryCollection":
        return shapely.GeometryCollection([decoded(topology, m) for m in member["geometries"]])
    if "arcs" in member:
        member = {**member, "coordinates": nested(member["arcs"])}
    return member["type"] and shapely.geometry.shape(member)


def features(topology):
    return [decoded(topology, member) for member in topology["objects"]["it"]["geometries"]]


def segments(geometries):
    paths = shapely.get_parts([g.boundary if g.area else g for g in geometries if g is not None])
    return [frozenset(pair) for path in paths for pair in itertools.pairwise(path.coords)]


def assert_same(map):
    topology = written(map.valid_layer)
    for old, new in zip(map.geometries, features(topology), strict=True):
        if old is not None and old.area:
            assert shapely.equals_identical(old.normalize(), new.normalize())
            assert not any(part.exterior.is_ccw for part in shapely.get_parts(new))
        else:
            assert old == new or not old.length
    stored = [
        s for s in segments(shapely.LineString(arc) for arc in topology["arcs"]) if len(s) > 1
    ]
    assert len(stored) == len(set(stored))
    assert set(stored) == {s for s in segments(map.geometries) if len(s) > 1}


@pytest.mark.parametrize("name", NAMED)
def test_awkward_maps_come_back(name):
    assert_same(built(NAMED[name][0]))


def test_random_maps_come_back_with_each_border_once(seeds):
    for rng in seeds(60):
        make = [coverage, wanders, tiles, lambda rng: scribbles(rng, lines=False)][rng.integers(4)]
        assert_same(built(make(rng)))


def test_two_squares_are_three_arcs():
    squares = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1), None]
    topology = written(
        built(squares, {'a"': ["é", None, "x"], "n": [1, 2, 3]}, crs=3857).valid_layer
    )
    assert sorted(map(len, topology["arcs"])) == [2, 4, 4]
    assert topology["bbox"] == [0, 0, 2, 1]
    assert topology["crs"]["properties"]["name"].endswith("EPSG::3857")
    members = topology["objects"]["it"]["geometries"]
    assert members[0]["properties"] == {'a"': "é", "n": 1}
    assert members[2] == {"type": None, "properties": {'a"': "x", "n": 3}}


def test_points_collections_and_lines_without_length(tmp_path):
    wkts = [
        "POINT (1 2)",
        "MULTIPOINT (0 0, 1 1)",
        "GEOMETRYCOLLECTION (POLYGON ((0 0, 0 1, 1 0, 0 0)), LINESTRING (5 5, 6 6), POINT (3 3))",
        "LINESTRING (7 7, 7 7)",
    ]
    shapes = shapely.from_wkt(wkts)
    members = [{"type": "Feature", "geometry": each.__geo_interface__} for each in shapes]
    (tmp_path / "m.json").write_text(json.dumps({"type": "FeatureCollection", "features": members}))
    found = features(written(dcelkit.read("m.json").features))
    assert shapely.equals_identical(shapely.normalize(found), shapely.normalize(shapes)).all()


@pytest.mark.parametrize(("decimals", "is_quantized"), [(3, True), (0, True), (9, False)])
def test_rounded_coordinates_are_quantized_if_they_fit(tmp_path, decimals, is_quantized):
    states = dcelkit.read(SAMPLES / "states.geojson").geometries
    map = dcelkit.build([*states, shapely.Point(-100, 20)], precision=decimals)
    text = b"".join(topology_chunks([map.valid_layer], "s", decimals))
    assert (b"." not in text.rpartition(b'"arcs":')[2]) == is_quantized == (b"transform" in text)
    (tmp_path / "s.topojson").write_bytes(text)
    for old, new in zip(map.geometries, dcelkit.read("s.topojson").geometries, strict=True):
        assert old is new or shapely.equals_exact(old, new, 1e-12, normalize=True)


def test_real_states_are_read_back_by_gdal_and_by_us(tmp_path):
    import geopandas

    states = dcelkit.read(SAMPLES / "states.geojson")
    (tmp_path / "s.topojson").write_bytes(b"".join(topology_chunks([states.valid_layer], "s")))
    again = dcelkit.read("s.topojson")
    assert again.attributes == states.attributes
    theirs = geopandas.read_file("s.topojson").geometry.to_numpy()
    assert all(shapely.equals(again.geometries, states.geometries))
    assert all(shapely.equals(theirs, states.geometries))
