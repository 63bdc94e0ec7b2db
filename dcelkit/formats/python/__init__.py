"""Python objects: shapely, GeoPandas and `__geo_interface__`."""
