"""An intersection by dask-geopandas, in the peers' environment: `dask_peer.py A B FOLDER`.

It has no overlay of its own, so this joins spatially sorted partitions and intersects the pairs.
"""

import sys

import dask
import dask_geopandas
import geopandas
import numpy as np
import shapely
from distributed import Client, LocalCluster

PARTITIONS = 8


@dask.delayed
def write_intersections(pairs: geopandas.GeoDataFrame, path: str) -> None:
    """Of pairs whose boxes meet. Tests on the larger, prepared, spare most work on huge ones."""
    own, other = np.array(pairs.geometry), np.array(pairs["other"])
    is_larger = shapely.get_num_coordinates(own) > shapely.get_num_coordinates(other)
    large, pieces = np.where(is_larger, own, other), np.where(is_larger, other, own)
    shapely.prepare(large)
    pieces[~shapely.intersects(large, pieces)] = None
    cut = ~shapely.contains_properly(large, pieces)
    pieces[cut] = shapely.intersection(large[cut], pieces[cut])
    result = pairs.drop(columns="other").set_geometry(pieces, crs=pairs.crs)
    result[result.area > 0].to_parquet(path)


if __name__ == "__main__":
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster):
        first, second = (
            dask_geopandas.read_parquet(path, gather_spatial_partitions=False).spatial_shuffle(
                npartitions=PARTITIONS
            )
            for path in sys.argv[1:3]
        )
        second["other"] = second.geometry
        joined = enumerate(first.sjoin(second, predicate=None).to_delayed())
        dask.compute(
            [write_intersections(part, f"{sys.argv[3]}/{n}.parquet") for n, part in joined]
        )
