"""Well-known binary, which GeoPackage, GeoParquet and GDAL use for geometry."""
