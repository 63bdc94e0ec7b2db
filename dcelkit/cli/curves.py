"""dcelkit traverse, for a map with circular arcs"""

from dataclasses import replace

from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import usage_error
from dcelkit.features.crs import parse_crs
from dcelkit.formats.delimited.maps import read_wkt_table
from dcelkit.formats.gdal.prj import crs_beside
from dcelkit.formats.text.encodings import codec_named
from dcelkit.maps.traversals.curved import CurvedMap, CurvedRows
from dcelkit.support.errors import InputError


def read_arcs(
    data: bytes, path: str, clip: bool, all_features: bool, reader: Reader, output: Output
) -> CurvedMap:
    name = "standard input" if path == "-" else path
    if max(len(reader.crs), len(reader.encoding)) > 1:
        raise usage_error("Give --crs and --encoding once.", "traverse arcs.csv --crs EPSG:27700")
    straight_only = {
        "--clip": clip,
        "--all": all_features,
        "--where": reader.where,
        "--wrap": reader.wrap,
        "--length": output.length,
        "--snap": reader.snap,
        "--precision": reader.precision is not None or output.precision is not None,
        "--to-crs with --wkt": output.to_crs and output.wkt and not _needs_shapes(output),
    }
    for option, given in straight_only.items():
        if given:
            raise InputError(
                f"{name}: this map has arcs, and {option} works only on straight edges. "
                "Leave it out, or run `dcelkit build` first, which turns arcs into segments"
            )
    encoding = codec_named(reader.encoding[0]) if reader.encoding else None
    crs = parse_crs(reader.crs[0]) if reader.crs else crs_beside(path)
    return CurvedMap(*read_wkt_table(data, name, encoding), name, crs)


def save_arcs(rows: CurvedRows, noun: str, output: Output) -> None:
    shapes = _needs_shapes(output) and not output.is_preview
    layer = rows.layer(shapes=shapes, area=output.area, wkt=output.wkt and not shapes)
    replace(output, area=False, wkt=False).save_layers([layer], noun)


def _needs_shapes(output: Output) -> bool:
    return replace(output, area=False, wkt=False).destination().needs_shapes()
