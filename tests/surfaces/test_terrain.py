import json

import numpy as np
import pytest
import shapely
from formats.samples import written_by_gdal
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay
from surfaces.solids import CUBE_FACES, CUBE_POINTS, off_text

from dcelkit.formats.dcel.container import open_container
from dcelkit.formats.meshes.terrain import is_terrain_file, terrain_from_mesh
from dcelkit.formats.reading import read_layer
from dcelkit.formats.reading_meshes import read_terrain
from dcelkit.mesh import Mesh, read, write
from dcelkit.support.errors import InputError
from dcelkit.surfaces.terrain import interpolate_heights


def corners(layer):
    xy = layer.shapes.xy.reshape(-1, 4, 2)[:, :3]
    return set(map(tuple, np.dstack([xy, layer.heights]).reshape(-1, 3).tolist()))


@pytest.mark.parametrize("origin", ["XLLCORNER 10\nYLLCORNER 20", "xllcenter 11\nyllcenter 21"])
def test_a_grid_has_a_vertex_at_each_centre_and_its_first_row_on_top(tmp_path, origin):
    (tmp_path / "a.ASC").write_text(f"ncols 2\nnrows 2\n{origin}\ncellsize 2\n1 2\n3 4\n")
    (tmp_path / "a.prj").write_text("EPSG:27700")
    assert is_terrain_file("a.ASC") and not is_terrain_file("a.dcel")
    layer = read_terrain(str(tmp_path / "a.ASC"), None)
    assert corners(layer) == {(11, 23, 1), (13, 23, 2), (11, 21, 3), (13, 21, 4)}
    assert (len(layer), layer.crs.text) == (2, "EPSG:27700")


@pytest.mark.parametrize(
    ("header", "gap"),
    [
        ("", "-9999"),
        ("NODATA_value 0", "0.0"),
        ("nodata_value nan", "NaN"),
        ("nodata_value -3.40282e38", "-3.4028235e38"),
    ],
)
def test_no_data_leaves_a_gap(tmp_path, header, gap):
    text = f"ncols 3 nrows 3 xllcenter 0 yllcenter 0 dx 1 dy 2 {header}\n5 5 5\n5 {gap} 5\n5 5 5"
    (tmp_path / "a.asc").write_text(text)
    facts = read(tmp_path / "a.asc").facts()
    assert (facts.vertices, facts.faces, facts.area) == (8, 4, 4)


def test_heights_equal_linear_interpolation(tmp_path):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 1, (50, 3))
    peer = Delaunay(points[:, :2])
    write(Mesh(points, peer.simplices), tmp_path / "a.dcel")
    layer = terrain_from_mesh(open_container(tmp_path / "a.dcel"), "a.dcel", None)
    xy = rng.uniform(-0.1, 1.1, (500, 2))
    heights = interpolate_heights(layer, peer.find_simplex(xy), xy)
    np.testing.assert_allclose(heights, LinearNDInterpolator(peer, points[:, 2])(xy))
    own = points[peer.simplices[:, 1]]
    assert (interpolate_heights(layer, np.arange(len(own)), own[:, :2]) == own[:, 2]).all()


@pytest.mark.parametrize(
    ("points", "faces", "cause"),
    [
        (CUBE_POINTS, CUBE_FACES, "two heights at"),
        (CUBE_POINTS, CUBE_FACES[4:], "two heights at"),
        (
            [(0, 0, 0), (9, 0, 0), (0, 9, 0), (1, 1, 1), (2, 1, 1), (1, 2, 1)],
            [(0, 1, 2), (3, 4, 5)],
            "above another",
        ),
    ],
)
def test_a_mesh_that_is_not_a_terrain_is_refused(tmp_path, points, faces, cause):
    (tmp_path / "a.off").write_text(off_text(points, faces))
    with pytest.raises(InputError, match=f"not a terrain.*{cause}"):
        read_terrain(str(tmp_path / "a.off"), None)


def test_a_layer_of_triangles_is_a_mesh(tmp_path):
    rings = [[(0, 0, 0), (3, 0, 4), (3, 1, 4)], [(0, 0, 0), (0, 1, 0), (3, 1, 4)]]
    features = [
        {
            "type": "Feature",
            "properties": {},
            "geometry": {"type": "Polygon", "coordinates": [[*r, r[0]]]},
        }
        for r in rings
    ]
    (tmp_path / "a.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    mesh = read(tmp_path / "a.geojson")
    assert (mesh.count("vertex"), mesh.facts().area, mesh.check()) == (4, 5, [])


@pytest.mark.parametrize(("second", "is_terrain"), [(20, True), (1, False)])
def test_a_shapefile_of_triangles_is_a_terrain_unless_one_is_a_hole(tmp_path, second, is_terrain):
    big = [(0, 0, 1), (0, 9, 1), (9, 0, 1), (0, 0, 1)]
    small = [(second, 1, 1), (second + 1, 1, 1), (second, 2, 1), (second, 1, 1)]
    parts = [[big], [small]] if is_terrain else [[big, small]]
    shape = shapely.geometry.shape({"type": "MultiPolygon", "coordinates": parts})
    written_by_gdal(str(tmp_path / "a.shp"), [shape], {})
    layer = read_layer(str(tmp_path / "a.shp"))
    assert (layer.heights is not None, len(layer)) == (is_terrain, 1 + is_terrain)
