"""A job on maps, from its files to its result."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dcelkit.formats.runs.reading import require_divisible
from dcelkit.jobs.cluster.delivery import Delivery, workers_for
from dcelkit.jobs.cluster.inputs import Input, refuse_subqueries
from dcelkit.jobs.cluster.surveying import Survey
from dcelkit.jobs.cluster.workers import Resources
from dcelkit.maps.saving import Destination
from dcelkit.support.errors import InputError

_EXTENSIONS = {"Shapefile": ".gpkg", "GPKG": ".gpkg", "FlatGeobuf": ".fgb", "Parquet": ".parquet"}


@dataclass(frozen=True)
class Job:
    """`fields` are the attributes that the user wants in the result; None for all."""

    resources: Resources
    inputs: list[Input]
    destination: Destination
    fields: tuple[str, ...] | None

    @contextmanager
    def started(self, like: int | None = 0) -> Iterator[tuple[Survey, Delivery]]:
        """Unless the user has said, parts are in the format of the map `like`, or else in CSV."""
        output, files = str(self.destination.path), []
        for source in self.inputs:
            refuse_subqueries(source)
            file, format = require_divisible(source.path)
            home = file.resolve().parent if file.name.startswith("part-") else file.resolve()
            if home.is_dir() and home == Path(output).resolve():
                raise InputError(f"{file}: this input would be overwritten. Give -o another folder")
            files.append((file, format))
        with workers_for(output, self.resources) as workers:
            extension = ".csv" if like is None else _EXTENSIONS[files[like][1]]
            delivery = Delivery.of(self.destination, workers.folder, extension)
            yield Survey(workers, self.inputs, files), delivery
