import numpy as np
import pytest
import shapely
import trimesh
from surfaces.solids import (
    CUBE_FACES,
    CUBE_POINTS,
    MOEBIUS,
    cubes,
    faces_of,
    holed,
    hull,
    square,
    surface,
)

from dcelkit.jobs.meshes import describe, repair
from dcelkit.mesh import Mesh
from dcelkit.support.errors import InputError
from dcelkit.surfaces.coherence import surface_faults
from dcelkit.surfaces.database.mesh import surface_of
from dcelkit.surfaces.slices import cross_sections

MODELS = {
    "sphere": lambda: trimesh.creation.icosphere(2),
    "torus": lambda: trimesh.creation.torus(2, 0.5, 12, 8),
    "pipe": lambda: trimesh.creation.annulus(1, 2, 3),
    "capsule": lambda: trimesh.creation.capsule(count=[8, 8]).apply_translation([5, 6, 7]),
}


def kinds(mesh):
    return sorted({fault.kind for fault in surface_faults(mesh)})


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("removed", [0, 1, 30])
def test_facts_agree_with_trimesh(model, removed):
    peer = MODELS[model]()
    kept = np.random.default_rng(0).permutation(len(peer.faces))[removed:]
    peer = trimesh.Trimesh(peer.vertices, peer.faces[kept], process=False)
    facts = describe(surface(peer.vertices, peer.faces))
    assert facts["edges"] == len(peer.edges_unique)
    assert facts["closed"] == peer.is_watertight
    assert facts["area"] == pytest.approx(peer.area)
    assert facts["volume"] == (pytest.approx(peer.volume) if peer.is_watertight else None)
    labels = trimesh.graph.connected_component_labels(peer.face_adjacency, len(peer.faces))
    assert sorted(part["faces"] for part in facts["by_component"]) == sorted(np.bincount(labels))
    assert facts["orientable"]


def test_borders_and_one_sided_surfaces():
    assert describe(surface(CUBE_POINTS, CUBE_FACES[1:]))["borders"] == 1
    assert describe(surface(CUBE_POINTS, CUBE_FACES[2:]))["borders"] == 2
    assert holed(square(0, 0, 9), square(1, 1, 1), square(3, 3, 1)).facts().borders == 3
    band = describe(surface(*MOEBIUS))
    assert (band["borders"], band["orientable"], band["volume"]) == (1, False, None)
    assert kinds(surface(*MOEBIUS)) == ["orientation"]


@pytest.mark.parametrize(
    ("placed", "volumes", "wrong"),
    [
        ([(1e9, 2, True)], [8], 0),
        ([(0, 2, False)], [8], 6),
        ([(0, 3, True), (1, 1, False)], [27, -1], 0),
        ([(0, 3, False), (1, 1, True)], [27, -1], 12),
        ([(0, 3, True), (5, 1, False)], [27, 1], 6),
        ([(0, 5, True), (1, 3, False), (2, 1, True)], [125, -27, 1], 0),
    ],
)
def test_cavities_subtract_and_inside_out_solids_do_not(placed, volumes, wrong):
    mesh = cubes(*placed)
    facts = describe(mesh)
    assert [part["volume"] for part in facts["by_component"]] == volumes
    assert facts["volume"] == sum(volumes)
    assert len(surface_faults(mesh)) == wrong


@pytest.mark.parametrize("seed", range(8))
def test_repair_restores_a_scrambled_and_pierced_solid(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(60, 3))
    points, faces = hull(points / np.linalg.norm(points, axis=1)[:, None])
    flipped = rng.random(len(faces)) < 0.1 * (seed + 1)
    scrambled = [face[::-1] if flip else face for face, flip in zip(faces, flipped, strict=True)]
    faults = surface_faults(surface(points, scrambled))
    assert [fault.face for fault in faults] == np.flatnonzero(flipped).tolist()
    kept = rng.permutation(len(faces))[12:]
    for given, orient in [(scrambled, True), (faces, False)]:
        mended = repair(surface(points, [given[i] for i in kept]), orient=orient, fill_holes=True)
        peer = trimesh.Trimesh(mended.xyz, faces_of(mended), process=False)
        assert peer.is_volume
        assert peer.volume == pytest.approx(trimesh.Trimesh(points, faces).volume, rel=0.05)


def test_faults_of_polygons_equal_those_that_shapely_finds():
    rng = np.random.default_rng(3)
    for _ in range(400):
        xy = rng.integers(0, 4, (rng.integers(3, 7), 2))
        if (xy == np.roll(xy, 1, 0)).all(1).any():
            continue
        mesh = surface(np.c_[xy, xy @ [0.25, 0.5]], [range(len(xy))])
        assert kinds(mesh) == ([] if shapely.Polygon(xy).is_valid else ["simple"])


@pytest.mark.parametrize(
    ("holes", "cause"),
    [
        ([square(12, 1, 1)], "outside"),
        ([square(8, 1, 2)], "crosses"),
        ([square(1, 1, 5), square(2, 2, 1)], "inside another"),
    ],
)
def test_stray_holes(holes, cause):
    (fault,) = holed(square(0, 0, 9), *holes).check()
    assert (fault.kind, fault.face) == ("hole", 0)
    assert cause in fault.message


def test_warped_faces_and_crowded_edges():
    bent = CUBE_POINTS.copy()
    bent[7, 2] += 1e-3
    assert [(f.kind, f.face) for f in surface_faults(surface(bent, CUBE_FACES))] == [("planar", 5)]
    assert surface_faults(surface(bent, CUBE_FACES), 1e-2) == []
    assert kinds(surface([*CUBE_POINTS, (-1, -1, 0)], [*CUBE_FACES, (0, 1, 8)])) == ["link"]


def geometries(layer):
    from dcelkit.formats.text.geometries import geometry_texts
    from dcelkit.formats.wkt.writer import WKT

    return shapely.from_wkt([text.decode() for text in geometry_texts(layer.shapes, WKT).tolist()])


@pytest.mark.parametrize("model", MODELS)
def test_sections_agree_with_trimesh(model):
    peer = MODELS[model]().apply_translation([0, 0, 0.013])
    layer = cross_sections(surface(peer.vertices, peer.faces), 0.3)
    heights = layer.table.columns["z"].tolist()
    assert heights == [
        k * 3 / 10 for k in range(-40, 40) if peer.bounds[0, 2] < k * 0.3 < peer.bounds[1, 2]
    ]
    for z, section in zip(heights, geometries(layer), strict=True):
        lines = trimesh.intersections.mesh_plane(peer, [0, 0, 1], [0, 0, z])
        assert section.is_valid
        assert section.length == pytest.approx(np.linalg.norm(np.diff(lines, axis=1), axis=2).sum())


def test_sections_through_vertices_cavities_and_overlapping_bodies():
    hollow = cross_sections(cubes((0, 3, True), (1, 1, False)), 1)
    assert hollow.table.columns["z"].tolist() == [1, 2, 3]
    assert shapely.area(geometries(hollow)).tolist() == [9, 8, 9]
    overlapping = cross_sections(cubes((0, 2, True), (1, 2, False)), 1.5)
    assert shapely.area(geometries(overlapping)).tolist() == [7, 4]
    with pytest.raises(InputError, match="too small"):
        cross_sections(cubes((0, 1, True)), 1e-9)


def test_contours_of_a_pyramid():
    points = [*square(-2, -2, 4), (0, 0, 2)]
    layer = cross_sections(surface(points, [(i, (i + 1) % 4, 4) for i in range(4)]), 0.5)
    assert layer.table.columns["z"].tolist() == [0.5, 1, 1.5]
    assert [(line.length, line.is_ring) for line in geometries(layer)] == [
        (12, True),
        (8, True),
        (4, True),
    ]


def test_holes_around_a_face_that_hangs_by_its_corners_are_filled_one_by_one():
    peer = MODELS["sphere"]()
    around = peer.face_adjacency[(peer.face_adjacency == 0).any(1)].max(1)
    mended = repair(surface(peer.vertices, np.delete(peer.faces, around, 0)), fill_holes=True)
    assert describe(mended)["components"] == 1
    assert describe(mended)["volume"] == pytest.approx(peer.volume)


def test_a_border_inside_another_in_its_plane_is_a_hole_of_that_lid():
    pipes = trimesh.creation.annulus(1, 2, 1) + trimesh.creation.annulus(0.2, 0.5, 1)
    kept = pipes.faces[pipes.face_normals[:, 2] < 0.9]
    pipes.apply_transform(trimesh.transformations.rotation_matrix(0.7, [1, 2, 3]))
    mended = repair(surface(pipes.vertices.astype(np.float32), kept), fill_holes=True)
    facts = describe(mended)
    assert (facts["area"], facts["volume"]) == pytest.approx((pipes.area, pipes.volume))
    assert kinds(mended) == []


def test_the_hole_in_a_flat_sheet_is_filled():
    washer = trimesh.creation.annulus(1, 2, 1)
    sheet = surface(washer.vertices, washer.faces[washer.face_normals[:, 2] > 0.9])
    disc = trimesh.creation.cylinder(2, 1).volume
    assert describe(repair(sheet, fill_holes=True))["area"] == pytest.approx(2 * disc)


def test_bridges_are_no_fault():
    mesh = holed(square(0, 0, 9), square(1, 1, 1), square(3, 1, 1), square(6, 6, 2))
    mesh.bridge_holes(0)
    assert mesh.check() == []


@pytest.mark.parametrize(
    ("hole", "walk", "kind"),
    [
        (square(1, 1, 1), [0, 4, 0, 1, 2, 3], "simple"),  # a spike
        (square(1, 1, 1), [0, 4, 5, 6, 7, 4, 0, 1, 2, 3], "simple"),  # wound like the boundary
        (square(1, 2, 2), [0, 6, 5, 4, 7, 6, 0, 1, 2, 3], "simple"),  # across the hole
        (square(-3, -3, 1), [0, 6, 5, 4, 7, 6, 0, 1, 2, 3], "hole"),
    ],
)
def test_false_bridges_are_faults(hole, walk, kind):
    assert kinds(surface([*square(0, 0, 9), *hole], [walk])) == [kind]


@pytest.mark.parametrize("objective", ["auto", "projection", "area", "length", "angle"])
@pytest.mark.parametrize("shared", [6, 8])
@pytest.mark.parametrize("by_command", [False, True])
def test_holes_that_touch_at_a_corner_are_triangulated(objective, shared, by_command):
    mesh = Mesh([*square(0, 0, 4), *square(1, 1, 1), *square(2, 2, 1)])
    rings = [[0, 1, 2, 3], [7, 6, 5, 4], [11, 10, 9, shared]]
    boundary, *holes = map(mesh.add_polygon, rings)
    facet = mesh.add_facet(boundary, holes)
    if by_command:
        facts = describe(repair(surface_of(mesh), triangulate=True, objective=objective))
    else:
        mesh.triangulate(facet, objective)
        facts = vars(mesh.facts())
    assert (facts["area"], facts["components"]) == (14, 1)


def test_a_hole_that_touches_a_side_keeps_that_side():
    mesh = holed(square(0, 0, 4), [(2, 0, 0), (3, 1, 0), (1, 1, 0)])
    mesh.triangulate(0)
    assert mesh.facts().area == 15
    assert sum(mesh.cardinality(edge) == 1 for edge in mesh.edges()) == 7
