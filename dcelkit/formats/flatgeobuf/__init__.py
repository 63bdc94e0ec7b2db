"""FlatGeobuf. GDAL reads its features."""
