"""The formats that are written, by extension."""

FORMAT_OF_EXTENSION = {
    ".geojson": "geojson",
    ".json": "geojson",
    ".geojsonl": "geojsonseq",
    ".geojsons": "geojsonseq",
    ".geojsonseq": "geojsonseq",
    ".jsonl": "geojsonseq",
    ".ndjson": "geojsonseq",
    ".topojson": "topojson",
    ".csv": "csv",
    ".tsv": "tsv",
    ".gpkg": "gpkg",
    ".shp": "shp",
    ".fgb": "fgb",
    ".parquet": "parquet",
    ".geoparquet": "parquet",
}
