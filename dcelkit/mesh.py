"""Polyhedral meshes: an editable database addressed by ids, its toolkit and its files.

>>> from dcelkit.mesh import Mesh
>>> corners = [(0, 0, 0), (3, 0, 0), (0, 2, 0), (0, 0, 1)]
>>> Mesh(corners, [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]).facts().volume
1.0
"""

from dcelkit.api.mesh import read, write
from dcelkit.surfaces.database.mesh import Mesh
from dcelkit.surfaces.triangles import triangulate_polygon

__all__ = ["Mesh", "read", "triangulate_polygon", "write"]
