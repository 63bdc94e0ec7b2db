"""What a format's reader hands over, before the checks that all formats share."""

from collections.abc import Iterable, Sequence

import numpy as np

from dcelkit.features.table import Table, unique_names
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import note, plural, printable
from dcelkit.support.record import record


@record
class Outlines:
    """Geometry as the file has it.

    shapes       rings may be open, and coordinates anything
    z            a height for each point, NaN where there is none; None if there is none at all
    has_m        whether the file holds measures
    roles_known  False when every ring is marked SHELL, and nesting must tell the holes
    is_surface   whether the parts of a feature are the facets of a surface, as in a TIN
    """

    shapes: Shapes
    z: np.ndarray | None = None
    has_m: bool = False
    roles_known: bool = True
    is_surface: bool = False


@record
class Draft:
    """`crs` is the file's definition, unchecked. `implies_wgs84` if the format has that default.

    `deleted` are the features that have no geometry for a reason that has been told.
    """

    outlines: Outlines
    table: Table
    crs: str | None = None
    implies_wgs84: bool = False
    deleted: Sequence[int] = ()


def choose_layer(names: Sequence[str], wanted: str | None, where: str) -> str:
    """The only layer, or the one that the user named."""
    if not names:
        raise InputError(f"{where}: there is no map layer in it")
    if wanted is None:
        if len(names) == 1:
            return names[0]
        raise InputError(
            f"{where}: it holds {plural(len(names), 'layer')}: {printable(', '.join(names))}. "
            "Choose one with --layer"
        )
    if wanted in names:
        return wanted
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if len(alike) != 1:
        raise unknown_name("layer", wanted, names, where)
    return alike[0]


def note_renamed(names: Iterable[str], where: str) -> None:
    """Say which of a file's columns a `Table` renames."""
    names = list(names)
    pairs = zip(names, unique_names(names), strict=True)
    if renamed := [f"{old!r} to {new!r}" for old, new in pairs if old != new]:
        first = ", ".join(renamed[:5]) + ", ..." * (len(renamed) > 5)
        note(f"{where}: renamed {first}: column names must differ by more than case")
