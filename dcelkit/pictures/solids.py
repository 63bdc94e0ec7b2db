"""A shaded picture of a mesh that is not a terrain."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from dcelkit.formats.reading_meshes import read_surface
from dcelkit.pictures.canvas import MANY_MARKS, Canvas
from dcelkit.pictures.framing import with_margin
from dcelkit.surfaces.triangles import triangulated


def draw_solid(axes: Axes, path: str) -> Canvas:
    """From above and to one side, the farthest triangles first."""
    surface = triangulated(read_surface(path))
    triangles = surface.xyz[surface.corner_vertex].reshape(-1, 3, 3)
    turn, tilt = math.radians(30), math.radians(30)
    right = np.array([math.cos(turn), math.sin(turn), 0])
    toward = np.array([right[1] * math.cos(tilt), -right[0] * math.cos(tilt), math.sin(tilt)])
    seen = triangles @ np.array([right, np.cross(toward, right), toward]).T
    seen = seen[np.argsort(seen[..., 2].mean(axis=1), kind="stable")]
    normals = np.cross(seen[:, 1] - seen[:, 0], seen[:, 2] - seen[:, 0])
    lengths = np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    light = np.abs(normals @ (-0.4, 0.5, 0.768)) / lengths
    colors = np.outer(0.35 + 0.65 * light.clip(0, 1), (0.72, 0.84, 0.95))
    faces = PolyCollection(
        list(seen[..., :2]), facecolors=colors, edgecolors=colors, linewidths=0.2
    )
    faces.set_rasterized(len(seen) > MANY_MARKS)
    axes.add_collection(faces, autolim=False)
    return Canvas(axes, with_margin(seen[..., :2].reshape(-1, 2)), None)
