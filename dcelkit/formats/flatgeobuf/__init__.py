"""Writing FlatGeobuf. GDAL reads it."""
