"""Planar maps as doubly connected edge lists: traverse, locate and overlay.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts without NumPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dcelkit.support.errors import DcelkitError

if TYPE_CHECKING:
    from dcelkit.api.apportion import apportion
    from dcelkit.api.borders import borders
    from dcelkit.api.build import build
    from dcelkit.api.check import check
    from dcelkit.api.clean import clean
    from dcelkit.api.clip import clip
    from dcelkit.api.cluster import Cluster
    from dcelkit.api.convert import convert
    from dcelkit.api.count import count
    from dcelkit.api.crosswalk import crosswalk
    from dcelkit.api.dissolve import dissolve
    from dcelkit.api.info import info
    from dcelkit.api.join import join
    from dcelkit.api.locate import locate
    from dcelkit.api.locate_files import locate_files
    from dcelkit.api.neighbors import neighbors
    from dcelkit.api.overlay import overlay
    from dcelkit.api.plot import plot
    from dcelkit.api.point_in_polygon import point_in_polygon
    from dcelkit.api.read import read
    from dcelkit.api.simplify import simplify
    from dcelkit.api.traverse import traverse
    from dcelkit.api.write import write
    from dcelkit.maps.map import Map

__version__ = "0.1.0"
__all__ = [
    "Cluster",
    "DcelkitError",
    "Map",
    "apportion",
    "borders",
    "build",
    "check",
    "clean",
    "clip",
    "convert",
    "count",
    "crosswalk",
    "dissolve",
    "info",
    "join",
    "locate",
    "locate_files",
    "neighbors",
    "overlay",
    "plot",
    "point_in_polygon",
    "read",
    "simplify",
    "traverse",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'dcelkit' has no attribute {name!r}")
    module = "maps.map" if name == "Map" else f"api.{name.lower()}"
    return getattr(importlib.import_module(f"dcelkit.{module}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
