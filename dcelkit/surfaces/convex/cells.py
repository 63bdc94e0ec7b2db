"""Tetrahedra and hexahedra, and their faces."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.support.errors import InputError
from dcelkit.support.messages import spelled
from dcelkit.support.ragged import offsets, owners
from dcelkit.surfaces.graphs import number_rows
from dcelkit.surfaces.space import plane_sides
from dcelkit.surfaces.surface import Surface

# By number of vertices: a cell's faces, which look outwards if it is numbered as Medit does it.
FACES = {
    4: np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]),
    8: np.array(
        [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
    ),
}


@dataclass(frozen=True, eq=False)
class SolidCells:
    """`blocks` are int32 arrays with a row of 4 or 8 vertices for each cell, in order of cell id.

    `reference` is the number that the file gives each cell, such as its material.
    """

    xyz: np.ndarray
    blocks: list[np.ndarray]
    reference: np.ndarray
    name: str
    crs: Crs | None = None

    def face_start(self) -> np.ndarray:
        """The facets of each cell in `all_faces`."""
        counts = [np.full(len(block), len(FACES[block.shape[1]])) for block in self.blocks]
        return offsets(np.concatenate(counts))

    def all_faces(self) -> Surface:
        """The faces of each cell in turn, looking out of it."""
        faces = [block[:, FACES[block.shape[1]]] for block in self.blocks]
        lengths = np.concatenate([np.full(f.shape[0] * f.shape[1], f.shape[2]) for f in faces])
        corners = np.concatenate([face.ravel() for face in faces])
        surface = Surface.of_polygons(self.xyz, corners, lengths, name=self.name, crs=self.crs)
        return surface.inverted(self._is_mirrored()[owners(self.face_start())])

    def _is_mirrored(self) -> np.ndarray:
        frames = [b[:, [0, 1, 2, 3] if b.shape[1] == 4 else [0, 1, 3, 4]] for b in self.blocks]
        return plane_sides(self.xyz, np.ascontiguousarray(np.concatenate(frames))) < 0

    def check_convex(self) -> None:
        """Each cell's other vertices must be strictly behind every corner of each of its faces."""
        behind = np.where(self._is_mirrored(), 1, -1)
        first = 0
        for block in self.blocks:
            good = np.ones(len(block), bool)
            for face in FACES[block.shape[1]]:
                for other in np.setdiff1d(np.arange(block.shape[1]), face):
                    for corner in combinations(face, 3):
                        rows = block.take([*corner, other], 1)
                        good &= plane_sides(self.xyz, rows) == behind[first : first + len(block)]
            if not good.all():
                raise self.refusal(first + int(good.argmin()), "it is flat, dented or twisted")
            first += len(block)

    def refusal(self, cell: int, cause: str) -> InputError:
        corner = np.concatenate([block[:, 0] for block in self.blocks])[cell]
        return InputError(
            f"{self.name}: this is not a convex subdivision at cell {cell}, by "
            f"{spelled(self.xyz[corner])}: {cause}. Traversal without marks needs one; "
            "mend the cell or mesh the solid again"
        )

    def skin(self) -> Surface:
        """The faces that belong to one cell only."""
        faces = self.all_faces()
        face, _ = match_faces(faces)
        return faces.take(np.flatnonzero(np.bincount(face)[face] == 1))


def quadruples(faces: Surface) -> np.ndarray:
    """(facets, 4): the vertices of each; a triangle's first comes again."""
    steps = np.arange(4) % faces.lengths[:, None]
    return faces.corner_vertex[faces.polygon_start[:-1, None] + steps]


def match_faces(faces: Surface) -> tuple[np.ndarray, np.ndarray]:
    """`number_rows` for facets, of which those with the same vertices are equal."""
    vertices = quadruples(faces).astype(np.int64)
    vertices[faces.lengths == 3, 3] = -1
    return number_rows(np.sort(vertices, axis=1))
