"""ArcInfo's .prj files, which hold keywords and not WKT. GDAL knows them, and PROJ does not."""

import re
import struct
from contextlib import suppress
from pathlib import Path

from dcelkit.features.crs import Crs, declared_crs
from dcelkit.formats.common.archives import scratch_folder
from dcelkit.formats.common.companions import companion_text
from dcelkit.support.errors import InputError
from dcelkit.support.messages import warn

_ARCINFO = re.compile(r"(?im)^\s*Projection[ \t]+\w+\s*$")
_SHIFTED = re.compile(r"(?im)^\s*[XY]shift\s+[-+0.]*[1-9]")  # which GDAL would ignore
_NO_SHAPES = struct.pack(">i20xi", 9994, 50) + struct.pack("<2i64x", 1000, 1)


def modern_prj(text: str) -> str:
    """As a definition that PROJ reads, if it is ArcInfo's. Otherwise as it is."""
    tidy = "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
    if not _ARCINFO.search(tidy) or _SHIFTED.search(tidy):
        return text
    from dcelkit.formats.gdal.binding import Dataset, GdalError
    from dcelkit.formats.gdal.reader import binding

    # Both bindings read a .prj only as part of a shapefile.
    with scratch_folder() as folder, suppress(GdalError, InputError):
        (folder / "map.shp").write_bytes(_NO_SHAPES)
        (folder / "map.shx").write_bytes(_NO_SHAPES)
        (folder / "map.prj").write_bytes(tidy.encode())
        found = binding().read(Dataset(folder / "map.shp", "ESRI Shapefile", "a .prj file"), 0).crs
        if found and not found.startswith(("LOCAL_CS", "ENGCRS")):
            number = Crs(found).to_pyproj().to_epsg()  # of a CRS that differs in its name at most
            return f"EPSG:{number}" if number else found
    return text


def crs_beside(path: str) -> Crs | None:
    """What the .prj file beside `path` says."""
    text = companion_text(Path(path), ".prj") if Path(path).is_file() else ""
    try:
        return declared_crs(modern_prj(text)) if text else None
    except InputError:
        warn(
            f"{path}: its CRS is taken as unknown: cannot read its .prj. Say what it is with --crs"
        )
        return None
