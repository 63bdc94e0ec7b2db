"""Parquet and GeoParquet. Needs the `parquet` extra."""
