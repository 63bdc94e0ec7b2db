"""dcelkit traverse, for a map with circular arcs"""

from dataclasses import replace
from typing import Any

from dcelkit.cli.options import Reader, usage_error
from dcelkit.cli.output import Output
from dcelkit.features.crs import parse_crs
from dcelkit.formats.delimited.maps import read_wkt_table
from dcelkit.formats.reading_meshes import crs_beside
from dcelkit.formats.text.encodings import codec_named
from dcelkit.maps.curved import CurvedMap
from dcelkit.support.errors import InputError


def traverse_arcs(
    data: bytes, path: str, reader: Reader, output: Output, query: dict[str, Any]
) -> None:
    name = "standard input" if path == "-" else path
    if max(len(reader.crs), len(reader.encoding)) > 1:
        raise usage_error("Give --crs and --encoding once.", "traverse arcs.csv --crs EPSG:27700")
    shapes = replace(output, area=False, wkt=False).destination().needs_shapes()
    moving = {
        "--clip": query.pop("clip"),
        "--snap": reader.snap,
        "--precision": reader.precision is not None or output.precision is not None,
        "--to-crs with --wkt": output.to_crs and output.wkt and not shapes,
    }
    for option, given in moving.items():
        if given:
            raise InputError(
                f"{name}: this map has arcs, which {option} would not keep on their circles. "
                "Leave it out, or run `dcelkit build` first, which turns arcs into segments"
            )
    encoding = codec_named(reader.encoding[0]) if reader.encoding else None
    crs = parse_crs(reader.crs[0]) if reader.crs else crs_beside(path)
    source = CurvedMap(*read_wkt_table(data, name, encoding), name, crs)
    rows = source.traverse(**query, fields=output.fields)
    shapes = shapes and not output.is_preview
    layer = rows.layer(shapes=shapes, area=output.area, wkt=output.wkt and not shapes)
    replace(output, area=False, wkt=False).save_layers([layer], query["report"])
