"""WKB to Shapes."""

import numpy as np

from dcelkit.formats.common.draft import Outlines
from dcelkit.formats.wkb.scanner import Scanner
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.errors import InputError


def scanned(scanner: Scanner) -> Outlines:
    """What could be read. `scanner.faulty` tells which features could not."""
    xy, z = scanner.points_read()
    shapes = Shapes(xy, *scanner.paths_read(), scanner.feature_start)
    return Outlines(shapes, z, scanner.has_m, is_surface=scanner.has_surface)


def outlines_from_wkb(
    data: bytes | np.ndarray, start: np.ndarray, stop: np.ndarray, name: str
) -> Outlines:
    """Feature i is `data[start[i]:stop[i]]`, and has no geometry if that is empty."""
    scanner = Scanner(data, start, stop)
    if scanner.faulty.any():
        cause = (
            "it has curves. Turn them into segments first"
            if scanner.has_curve
            else "its geometry is not whole WKB. The file is damaged: get or export it again"
        )
        raise InputError(f"{name}: feature {np.argmax(scanner.faulty)}: {cause}")
    return scanned(scanner)
