"""WKT with circular arcs (SQL/MM), in and out."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import TypeVar

from dcelkit.arcs.curve import Curve, Point
from dcelkit.arcs.paths import Feature, Path
from dcelkit.formats.common.finishing import LARGEST_COORDINATE
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, printable, spelled

Item = TypeVar("Item")

_TOKEN = re.compile(r"[(),]|[^\s(),]+")
SRID = re.compile(r"\s*SRID=(\d+)\s*;", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.ASCII)
_CURVES = ("LINESTRING", "CIRCULARSTRING", "COMPOUNDCURVE")
_SURFACES = ("POLYGON", "TRIANGLE", "CURVEPOLYGON")
# What a collection holds. A member without a keyword is of the first type.
_MEMBERS: dict[str, tuple[str, ...]] = {
    "MULTIPOINT": ("POINT",),
    "MULTILINESTRING": _CURVES[:1],
    "MULTICURVE": _CURVES,
    "MULTIPOLYGON": _SURFACES[:1],
    "MULTISURFACE": _SURFACES,
}
_TYPES = ("GEOMETRYCOLLECTION", "POINT", *_CURVES, *_SURFACES, *_MEMBERS)
_MOST_NESTING = 32
_NOTHING = ("", "NULL", "NONE", "NA", "\\N")


def parse_curves(wkts: Sequence[str], name: str) -> list[Feature]:
    parsers = [_Parser(text, f"{name}: feature {row}") for row, text in enumerate(wkts)]
    features = [parser.feature() for parser in parsers]
    if any(parser.has_more_axes for parser in parsers):
        note(f"{name}: its Z and M values are dropped: the result is planar")
    return features


class _Parser:
    def __init__(self, text: str, where: str) -> None:
        srid = SRID.match(text)
        self.tokens = _TOKEN.finditer(text, srid.end() if srid else 0)
        self.text, self.where = text, where
        self.has_more_axes = False
        self.token, self.offset = "", 0

    def feature(self) -> Feature:
        if self.text.strip().upper() in _NOTHING:
            return []
        self.advance()
        paths = self.geometry(_TYPES, 0)
        if self.token:
            raise self.unexpected("the end of the geometry")
        return paths

    def advance(self) -> None:
        match = next(self.tokens, None)
        self.token, self.offset = (
            (match[0].upper(), match.start()) if match else ("", len(self.text))
        )

    def take(self, *tokens: str) -> bool:
        found = self.token in tokens
        if found:
            self.advance()
        return found

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: character {self.offset + 1}: {cause}. Mend its WKT")

    def unexpected(self, wanted: str) -> InputError:
        found = f"'{printable(self.token[:30])}'" if self.token else "the end of the cell"
        return self.error(f"expected {wanted}, found {found}")

    def keyword(self, allowed: Sequence[str]) -> str:
        if self.token in ("(", "EMPTY") and allowed is not _TYPES:
            return allowed[0]
        kind = re.sub("(ZM|Z|M)$", "", self.token)
        if kind not in allowed:
            raise self.unexpected("a geometry type" if allowed is _TYPES else " or ".join(allowed))
        self.advance()
        self.take("Z", "M", "ZM")
        return kind

    def listed(self, item: Callable[[], Item]) -> list[Item]:
        if self.take("EMPTY"):
            return []
        if not self.take("("):
            raise self.unexpected("'('")
        items = [item()]
        while self.take(","):
            items.append(item())
        if not self.take(")"):
            raise self.unexpected("',' or ')'")
        return items

    def point(self) -> Point:
        values: list[float] = []
        while len(values) < 4 and _NUMBER.fullmatch(self.token):
            values.append(float(self.token) + 0.0)
            if abs(values[-1]) > LARGEST_COORDINATE:
                raise self.unexpected(f"a coordinate up to {LARGEST_COORDINATE:g}")
            self.advance()
        if len(values) < 2:
            raise self.unexpected("a coordinate")
        self.has_more_axes |= len(values) > 2
        return values[0], values[1]

    def geometry(self, allowed: Sequence[str], depth: int) -> Feature:
        if depth > _MOST_NESTING:
            raise self.error("collections nest too deeply")
        if allowed == ("POINT",) and _NUMBER.fullmatch(self.token):
            return [Path(POINT, self.point(), ())]
        kind = self.keyword(allowed)
        if kind == "POINT":
            return [Path(POINT, point, ()) for point in self.listed(self.point)]
        if kind in _CURVES:
            curves = self.curves(kind)
            return [Path(LINE, curves[0].start, curves)] if curves else []
        if kind in _SURFACES:
            rings = [ring for ring in self.listed(self.ring) if ring]
            return [Path(HOLE if i else SHELL, ring[0].start, ring) for i, ring in enumerate(rings)]
        members = self.listed(lambda: self.geometry(_MEMBERS.get(kind, _TYPES), depth + 1))
        return [path for member in members for path in member]

    def ring(self) -> list[Curve]:
        curves = self.curves(self.keyword(_CURVES))
        if curves and curves[-1].end != curves[0].start:
            if any(curve.turn for curve in curves):
                raise self.error(f"the ring from {spelled(curves[0].start)} is not closed")
            curves.append(Curve(curves[-1].end, curves[0].start))
        return curves

    def curves(self, kind: str) -> list[Curve]:
        if kind == "COMPOUNDCURVE":
            parts = self.listed(lambda: self.curves(self.keyword(_CURVES[:2])))
            curves = [curve for part in parts for curve in part]
            for a, b in pairwise(curves):
                if a.end != b.start:
                    raise self.error(f"a part ends at {a.end}, but the next starts at {b.start}")
            return curves
        points = self.listed(self.point)
        if kind == "LINESTRING":
            return [Curve(a, b) for a, b in pairwise(points) if a != b]
        if points and (len(points) < 3 or len(points) % 2 == 0):
            raise self.error(f"a CIRCULARSTRING has 3, 5, 7 or more points, not {len(points)}")
        arcs = [self.arc(*points[at : at + 3]) for at in range(0, len(points) - 2, 2)]
        return [arc for arc in arcs if arc.turn or arc.start != arc.end]

    def arc(self, start: Point, middle: Point, end: Point) -> Curve:
        try:
            return Curve.through(start, middle, end)
        except ValueError as error:
            raise self.error(f"the arc from {spelled(start)} {error}") from error


def curved_wkt(feature: Feature) -> str:
    """One point, line or polygon, in the plainest type that holds it."""
    if feature[0].kind == POINT:
        return "POINT ({!r} {!r})".format(*feature[0].start)
    texts = [_path_text(path.curves) for path in feature]
    is_plain = all(text.startswith("(") for text in texts)
    if feature[0].kind == LINE:
        return "LINESTRING " * is_plain + texts[0]
    return f"{'POLYGON' if is_plain else 'CURVEPOLYGON'} ({','.join(texts)})"


def _path_text(curves: Sequence[Curve]) -> str:
    parts = []
    for is_arc, group in groupby(curves, lambda curve: curve.turn != 0):
        run = list(group)
        points = [run[0].start]
        for curve in run:
            points += [curve.middle, curve.end] if is_arc else [curve.end]
        parts.append(
            "CIRCULARSTRING " * is_arc + f"({','.join(f'{x!r} {y!r}' for x, y in points)})"
        )
    return parts[0] if len(parts) == 1 else f"COMPOUNDCURVE ({','.join(parts)})"
