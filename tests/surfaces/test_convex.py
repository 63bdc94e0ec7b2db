from itertools import combinations, permutations, product

import numpy as np
import pytest
import trimesh
from scipy.spatial import Delaunay
from surfaces.solids import CUBE_FACES, CUBE_POINTS, L_SHAPE, cubes, faces_of, hull, surface

from dcelkit.jobs.meshes import traverse_mesh
from dcelkit.support.errors import InputError
from dcelkit.surfaces.convex.cells import SolidCells
from dcelkit.surfaces.surface import Surface
from dcelkit.surfaces.triangles import triangulated

GOLDEN = (1 + 5**0.5) / 2
SIGNS = np.array(list(product((-1, 1), repeat=3)))
HEXAHEDRON = [0, 4, 6, 2, 1, 5, 7, 3]
QUADS = [[HEXAHEDRON.index(vertex) for vertex in face] for face in CUBE_FACES]


def cycled(point):
    return np.unique([np.roll(point * signs, k) + 0.0 for signs in SIGNS for k in range(3)], axis=0)


def tiled_cube(count, cut):
    """Each side in squares, or in triangles: flat vertices, and coplanar neighbours."""
    tiles = []
    for face, i, j in product(CUBE_FACES, range(count), range(count)):
        a, b, _, d = CUBE_POINTS[list(face)]
        quad = [
            count * a + (i + u) * (b - a) + (j + v) * (d - a)
            for u, v in [(0, 0), (1, 0), (1, 1), (0, 1)]
        ]
        tiles += [quad[:3], [quad[0], *quad[2:]]] if cut else [quad]
    welded = Surface.welded(np.array(tiles))
    return welded.xyz, faces_of(welded)


POLYHEDRA = {
    "cube": (CUBE_POINTS, CUBE_FACES),
    "inside out": (CUBE_POINTS, [face[::-1] for face in CUBE_FACES]),
    "straight corners": (
        [*CUBE_POINTS, (0, 0, 0.25), (0, 0, 0.5)],
        [(0, 8, 9, 1, 3, 2), (0, 4, 5, 1, 9, 8), CUBE_FACES[1], *CUBE_FACES[3:]],
    ),
    "tiled": tiled_cube(3, False),
    "triangulated": tiled_cube(3, True),
    "octahedron": hull(cycled([1, 0, 0])),
    "cuboctahedron": hull(cycled([1, 1, 0]), merge=True),
    "icosahedron": hull(cycled([0, 1, GOLDEN])),
    "dodecahedron": hull([*SIGNS, *cycled([0, 1 / GOLDEN, GOLDEN])], merge=True),
    "prism": hull(
        [(np.cos(a), np.sin(a), z) for a in np.arange(12) * np.pi / 6 for z in (0, 1)], True
    ),
    **{
        f"random {n}": hull(np.random.default_rng(n).normal(size=(n, 3))) for n in (4, 20, 100, 900)
    },
}


def marked_search(items, parts_of):
    """The positions of the items that can be reached from the first across shared parts."""
    sharers = {}
    for number, item in enumerate(items):
        for part in parts_of(item):
            sharers.setdefault(part, []).append(number)
    marked, stack = {0}, [0]
    while stack:
        fresh = {other for part in parts_of(items[stack.pop()]) for other in sharers[part]} - marked
        marked |= fresh
        stack += fresh
    return sorted(marked), sharers


def sides(face):
    return [tuple(sorted((face[i - 1], face[i]))) for i in range(len(face))]


def rows(visited):
    return [tuple(sorted(row.tolist())) for row in np.split(visited.vertices, visited.start[1:-1])]


def column(visited, name):
    return visited.table.columns[name].tolist()


def assert_edges_and_vertices(mesh, edges):
    assert sorted(rows(traverse_mesh(mesh, "edges"))) == sorted(edges)
    vertices = traverse_mesh(mesh, "vertices")
    degrees = sorted(zip(column(vertices, "vertex_id"), column(vertices, "degree"), strict=True))
    assert degrees == list(zip(*np.unique(list(edges), return_counts=True), strict=True))


def assert_grows_from_neighbours(order, sharers, start):
    position = {item: at for at, item in enumerate(order)}
    reached = {max(pair, key=position.get) for pair in sharers.values() if len(pair) == 2}
    assert reached | start == set(order)


@pytest.mark.parametrize("name", POLYHEDRA)
def test_polyhedra_equal_a_marked_search(name):
    points, faces = POLYHEDRA[name]
    reached, edges = marked_search(faces, sides)
    for axes in permutations(range(3)):
        mesh = surface(np.array(points)[:, axes], faces)
        order = column(traverse_mesh(mesh, None), "face_id")
        assert sorted(order) == reached
        assert_grows_from_neighbours(order, edges, {order[0]})
        assert_edges_and_vertices(mesh, edges)


def turned(points, seed):
    """Seed 0 turns a quarter, which leaves level sides level but for pits of rounding."""
    angle, axis = (0.7 * seed, [1, 2, 3]) if seed else (np.pi / 2, [1, 0, 0])
    noise = np.random.default_rng(seed).normal(0, 1e-9, np.shape(points))
    return points @ trimesh.transformations.rotation_matrix(angle, axis)[:3, :3] + noise


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["uv_sphere", "capsule", "tiled", "triangulated", "prism"])
def test_polyhedra_folded_by_rounding_equal_a_marked_search(name, seed):
    if name in POLYHEDRA:
        points, faces = POLYHEDRA[name]
    else:
        peer = getattr(trimesh.creation, name)(count=[8, 8])
        points, faces = peer.vertices, peer.faces.tolist()
    mesh = surface(turned(points, seed).astype(np.float32), faces)
    reached, edges = marked_search(faces, sides)
    assert sorted(column(traverse_mesh(mesh, None), "face_id")) == reached
    assert_edges_and_vertices(mesh, edges)


@pytest.mark.parametrize("seed", range(4))
def test_straight_corners_may_be_rounded(seed):
    points, faces = POLYHEDRA["straight corners"]
    visited = traverse_mesh(surface(turned(np.array(points), seed), faces), None)
    assert sorted(column(visited, "face_id")) == list(range(6))


def bipyramid(order):
    rim = [(np.cos(a), np.sin(a), 0) for a in np.array(order) * 2 * np.pi / 5]
    faces = [face for i in range(5) for face in [(i, (i + 1) % 5, 5), ((i + 1) % 5, i, 6)]]
    return surface([*rim, (0, 0, 1), (0, 0, -1)], faces)


def dented(depth):
    points, faces = tiled_cube(2, True)
    points[(points == [1, 1, 2]).all(1), 2] -= depth
    return surface(points, faces)


def prism(base):
    count = len(base)
    walls = [(i, (i + 1) % count, (i + 1) % count + count, i + count) for i in range(count)]
    caps = [range(count)[::-1], range(count, 2 * count)]
    return surface([*base, *(np.array(base) + np.array([0, 0, 1]))], [*walls, *caps])


@pytest.mark.parametrize(
    ("mesh", "cause"),
    [
        (dented(1e-3), "fold inwards"),
        (triangulated(prism(np.array(L_SHAPE) * 1e-7)), "fold inwards by 90"),
        (prism(L_SHAPE), "reflex corner"),
        (bipyramid([0, 2, 4, 1, 3]), "more than once"),
        (surface(CUBE_POINTS, CUBE_FACES[1:]), "open"),
        (cubes((0, 1, True), (2, 1, True)), "second piece"),
        (surface(CUBE_POINTS[:3], [(0, 1, 2), (2, 1, 0)]), "flat"),
        (surface(CUBE_POINTS + (np.arange(8) == 7)[:, None] * 0.1, CUBE_FACES), "not planar"),
    ],
)
def test_what_is_not_convex_is_refused_with_the_place(mesh, cause):
    with pytest.raises(InputError, match=f"not convex: .*{cause}.* at the edge from \\("):
        traverse_mesh(mesh, None)


def cells_of(points, block):
    block = np.array(block, np.int32)
    return SolidCells(
        np.array(points, float, order="C"), [block], np.zeros(len(block), int), "cells"
    )


def lattice(count):
    points = np.array(list(product(range(count + 1), repeat=3)))
    steps = np.array([(count + 1) ** 2, count + 1, 1])
    corners = np.array(list(product(range(count), repeat=3))) @ steps
    return points, corners[:, None] + (CUBE_POINTS @ steps).astype(int)


def subdivisions():
    points, boxes = lattice(3)
    yield points, boxes[:, HEXAHEDRON]
    yield points @ [[1, 2, 0], [0, 1, -1], [3, 0, 1]], boxes[:, HEXAHEDRON]
    yield from ((turned(points, seed), boxes[:, HEXAHEDRON]) for seed in range(3))
    paths = [np.cumsum([0, *steps]) for steps in permutations((1, 2, 4))]
    for signs in SIGNS[::2]:
        yield points * signs, boxes[:, paths].reshape(-1, 4)
    yield turned(points, 0), boxes[:, paths].reshape(-1, 4)
    for count in (4, 12, 60, 150):
        points = np.random.default_rng(count).normal(size=(count, 3))
        yield points, Delaunay(points).simplices


@pytest.mark.parametrize(("points", "block"), list(subdivisions()))
def test_subdivisions_equal_a_marked_search(points, block):
    def polygons(cell):
        return combinations(cell, 3) if len(cell) == 4 else np.array(cell)[QUADS].tolist()

    block = np.random.default_rng(0).permutation(block).tolist()
    reached, faces = marked_search(block, lambda cell: [tuple(sorted(f)) for f in polygons(cell)])
    cells = cells_of(points, block)
    order = column(traverse_mesh(cells, None), "cell_id")
    assert sorted(order) == reached
    assert_grows_from_neighbours(
        order, faces, {pair[0] for pair in faces.values() if len(pair) == 1}
    )
    visited = traverse_mesh(cells, "faces")
    pairs = zip(column(visited, "back_cell"), column(visited, "front_cell"), strict=True)
    found = [[cell for cell in pair if cell is not None] for pair in pairs]
    assert sorted(zip(rows(visited), found, strict=True)) == sorted(faces.items())
    assert_edges_and_vertices(
        cells, {e for cell in block for f in polygons(cell) for e in sides(f)}
    )


def test_subdivisions_that_are_not_convex_are_refused():
    points, boxes = lattice(2)
    boxes = boxes[:, HEXAHEDRON]
    with pytest.raises(InputError, match="outside is not convex: two faces fold inwards by 90"):
        traverse_mesh(cells_of(points, boxes[1:]), None)
    moved = points + (points == 1).all(1)[:, None] * -0.9
    with pytest.raises(InputError, match=r"cell 0, by \(0, 0, 0\): it is flat, dented"):
        traverse_mesh(cells_of(moved, boxes), None)
    with pytest.raises(InputError, match="overlaps"):
        traverse_mesh(cells_of(CUBE_POINTS, [(0, 2, 4, 1), (0, 2, 4, 7)]), None)
