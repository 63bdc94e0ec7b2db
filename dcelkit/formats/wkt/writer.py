"""How WKT spells geometry."""

from dcelkit.formats.text.geometries import Syntax

WKT = Syntax(
    within_point=b" ",
    between_points=b",",
    point=("(", ")"),
    path=("(", ")"),
    group=("(", ")"),
    geometry=("%s ", ""),
    collection=("GEOMETRYCOLLECTION (", ")"),
    upper_case=True,
    nothing="",
)
