#!/bin/sh
# Draws the manual's pictures. Run it with `make pictures`.
set -eu
cd "$(dirname "$0")"
samples=../../sample_data
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

dcelkit overlay $samples/counties.shp $samples/rainfall.geojson --how intersection |
    dcelkit plot --color min_mm --palette YlGnBu --to-crs EPSG:5070 --size 1400 -o overlay.png

dcelkit plot $samples/states.geojson --color population --breaks natural --classes 5 \
    --palette YlOrRd --label state --title "Population, 2016" --to-crs EPSG:5070 -o population.png
dcelkit borders $samples/counties.shp --by state --inner -q -o "$scratch/state_lines.gpkg"
dcelkit plot $samples/counties.shp --window -98,31,-90,35 --over "$scratch/state_lines.gpkg" \
    --over $samples/airports.csv --size 1100 -o over.png

dcelkit traverse $samples/counties.shp --window -86.4,32.1,-83.4,33.5 --clip -o "$scratch/part.geojson"
dcelkit plot "$scratch/part.geojson" --show order --no-scale-bar -o order.png
dcelkit plot "$scratch/part.geojson" --show trapezoids --no-scale-bar -o trapezoids.png
dcelkit locate "$scratch/part.geojson" --point -86.2,32.3 --point -83.6,33.3 --walk celestial \
    --trace "$scratch/walks.geojson" -o "$scratch/found.csv"
dcelkit plot "$scratch/part.geojson" --show triangles --over "$scratch/walks.geojson" \
    --no-scale-bar -o triangles.png

python diagrams.py
