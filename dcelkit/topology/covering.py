"""Which features cover each face, found by carrying winding numbers across edges.

No point inside a face is ever tested: a sliver may hold none that float64 can express.
"""

import cython
import numpy as np

from dcelkit.geometry.shapes import HOLE, LINE, Shapes
from dcelkit.support.lists import IntList
from dcelkit.support.messages import Stage, stage
from dcelkit.topology.feature_sets import SetMaker
from dcelkit.topology.labels import Labels


def cover_faces(
    shapes: Shapes, labels: Labels, parent: np.ndarray, entry_label: np.ndarray
) -> dict[str, np.ndarray]:
    """The arrays of a Dcel that say what covers what.

    Face f is entered from face parent[f] < f, across an edge whose paths entry_label[f] have f
    on their left.
    """
    paths = np.arange(len(shapes.path_kind), dtype=np.int32)
    shell_of = np.maximum.accumulate(np.where(shapes.path_kind == HOLE, np.int32(0), paths))
    shell_of[shapes.path_kind >= LINE] = -1
    coverer = Coverer(shapes, labels, parent, entry_label, shell_of)
    stray = coverer.run()
    if stray.any():  # a hole wholly outside its shell is a shell
        shell_of[stray] = paths[stray]
        coverer = Coverer(shapes, labels, parent, entry_label, shell_of)
        coverer.run()
    return coverer.arrays()


class Coverer:
    """A depth-first walk over the tree of faces, which keeps track of the rings around it.

    A ring holds the points that it winds around, either way; a polygon, those in its shell and in
    none of its holes; a feature, those in any of its polygons.
    """

    def __init__(
        self,
        shapes: Shapes,
        labels: Labels,
        parent: np.ndarray,
        entry_label: np.ndarray,
        shell_of: np.ndarray,
    ) -> None:
        self.labels, self.parent, self.entry_label = labels, parent, entry_label
        self.path_feature = shapes.path_feature()
        self.shell_of = shell_of  # of each path; -1 for a line
        self.first_child = np.zeros(len(parent), np.int32)
        self.sibling = np.zeros(len(parent), np.int32)
        self.winding = np.zeros(len(shell_of), np.int32)
        self.open_holes = np.zeros(len(shell_of), np.int32)  # of each shell
        self.hole_state = np.zeros(len(shell_of), np.uint8)  # bit 1: has area; 2: some in its shell
        self.open_polygons = np.zeros(len(shapes), np.int32)  # of each feature
        self.did_cover = np.full(len(shapes), -1, np.int32)  # -1 unless among `changed`
        self.face_cover = np.full(len(parent), -1, np.int32)
        self.face_feature = np.full(len(parent), -1, np.int32)
        self.uses, self.changed, self.sets = IntList(), IntList(), SetMaker()

    def run(self) -> np.ndarray:
        """Cover the faces, and give a mask of the holes that lie wholly outside their shells."""
        with stage("labelling faces", self.parent.shape[0]) as progress, cython.nogil:
            self.walk(progress)
        return np.asarray(self.hole_state) == 1

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "face_feature": np.asarray(self.face_feature),
            "face_cover": np.asarray(self.face_cover),
            "cover_nodes": self.sets.nodes.array().reshape(-1, 4),
        }

    def walk(self, progress: Stage) -> int:
        for face in range(self.parent.shape[0] - 1, 0, -1):
            self.sibling[face] = self.first_child[self.parent[face]]
            self.first_child[self.parent[face]] = face
        face = self.first_child[0]
        visited = 0
        while face:
            visited += 1
            if not visited & 0xFFFF:
                with cython.gil:
                    progress.done = visited
            self.cross(self.entry_label[face])
            self.note_holes()
            self.face_cover[face] = self.update_cover(self.face_cover[self.parent[face]])
            self.face_feature[face] = self.sets.least(self.face_cover[face])
            following = self.first_child[face]
            while face and not following:
                self.cross(self.entry_label[face] ^ 1)
                following = self.sibling[face]
                face = self.parent[face]
            face = following
        return 0

    def cross(self, label: int) -> int:
        """Step to the left side of the paths of `label`. Sets `uses` and `changed`."""
        while self.changed.size:
            self.did_cover[self.changed.pop()] = -1
        self.uses.size = 0
        self.labels.expand(label, self.uses)
        for use in range(self.uses.size):
            path = self.uses.items[use] >> 1
            shell = self.shell_of[path]
            if shell < 0:
                continue
            feature = self.path_feature[path]
            if self.did_cover[feature] < 0:
                self.did_cover[feature] = self.open_polygons[feature]
                self.changed.push(feature)
            covered = self.winding[shell] != 0 and self.open_holes[shell] == 0
            was_inside = self.winding[path] != 0
            self.winding[path] += -1 if self.uses.items[use] & 1 else 1
            if path != shell:
                self.open_holes[shell] += (self.winding[path] != 0) - was_inside
            covers = self.winding[shell] != 0 and self.open_holes[shell] == 0
            self.open_polygons[feature] += covers - covered
        return 0

    def note_holes(self) -> None:
        for use in range(self.uses.size):
            path = self.uses.items[use] >> 1
            shell = self.shell_of[path]
            if shell < 0 or self.winding[path] == 0:
                continue
            if path != shell:
                self.hole_state[path] |= 3 if self.winding[shell] else 1
            elif self.open_holes[shell]:  # the shell is entered inside a hole
                hole = shell + 1
                while hole < self.shell_of.shape[0] and self.shell_of[hole] == shell:
                    if self.winding[hole]:
                        self.hole_state[hole] = 3
                    hole += 1

    def update_cover(self, cover: int) -> int:
        """The set of the face just entered, from `cover`, that of the face left."""
        # Taking away first spares making a set of both neighbours.
        for adding in range(2):
            for change in range(self.changed.size):
                feature = self.changed.items[change]
                if (self.open_polygons[feature] > 0) == adding != (self.did_cover[feature] > 0):
                    cover = self.sets.toggle(cover, feature)
        return cover
