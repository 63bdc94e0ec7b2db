"""Planar maps as doubly connected edge lists: traverse, locate and overlay.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts without NumPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dcelkit.support.errors import DcelkitError

if TYPE_CHECKING:
    from dcelkit.api.inspecting import check, info
    from dcelkit.api.operations import apportion, clean, dissolve, neighbors, overlay
    from dcelkit.api.point_in_polygon import point_in_polygon
    from dcelkit.maps.locator import locate
    from dcelkit.maps.map import Map, build, read
    from dcelkit.maps.saving import write
    from dcelkit.maps.traversing import traverse

__version__ = "0.1.0"
__all__ = [
    "DcelkitError",
    "Map",
    "apportion",
    "build",
    "check",
    "clean",
    "dissolve",
    "info",
    "locate",
    "neighbors",
    "overlay",
    "point_in_polygon",
    "read",
    "traverse",
    "write",
]

_NAMES_BY_MODULE = {
    "api.inspecting": ("check", "info"),
    "maps.locator": ("locate",),
    "maps.map": ("Map", "build", "read"),
    "api.operations": ("apportion", "clean", "dissolve", "neighbors", "overlay"),
    "api.point_in_polygon": ("point_in_polygon",),
    "maps.saving": ("write",),
    "maps.traversing": ("traverse",),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(importlib.import_module(f"dcelkit.{module}"), name)
    raise AttributeError(f"module 'dcelkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
