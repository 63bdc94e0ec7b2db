"""`count` in tasks: the counts of the pieces are added up, exactly."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from dcelkit.formats.common.points import ReadOptions
from dcelkit.formats.reading_points import PointInputs
from dcelkit.formats.runs.point_pieces import Piece
from dcelkit.jobs.cluster.delivery import extension_of, is_folder, workers_for
from dcelkit.jobs.cluster.points import Described, Search, files_of, in_pieces, report
from dcelkit.jobs.cluster.receipts import RECEIPTS, Task, recipe
from dcelkit.jobs.cluster.storing import fetch, store
from dcelkit.jobs.cluster.workers import Resources
from dcelkit.jobs.counting import CountOptions, Counts, count_sources, counted_map
from dcelkit.jobs.tally import Tally
from dcelkit.maps.map import Map
from dcelkit.maps.saving import Destination


def count_in_tasks(
    resources: Resources,
    map: Map,
    points: PointInputs,
    destination: Destination,
    options: CountOptions,
) -> int:
    """The result has a row for each feature of the map, so a folder gets just one part."""
    output = str(destination.path)
    files = {f"count-{number}": path for number, path in enumerate(files_of(points))}
    if is_folder(output):
        name = f"part-00000{extension_of(destination.format or 'gpkg')}"
        destination = replace(destination, path=str(Path(output, name)))
    destination.needs_shapes()
    with workers_for(output, resources) as workers:
        search, tasks = Search.of(map, workers, ids=False), []
        for whole, pieces in in_pieces(workers, files, points.options, map.crs).items():
            for number, (piece, made_by) in enumerate(pieces):
                name = f"{whole}-{number:05}"
                target = workers.folder / RECEIPTS / name
                work = partial(_count, piece, points.options, search, options, target)
                made_by = recipe(made_by, search, options)
                tasks.append(Task(workers.folder, name, whole, made_by, work))
        total, tallies = Counts(len(map), options), []
        done = workers.run("counting", tasks, go_on=True)
        for (source, tally), task in zip(done, tasks, strict=True):
            total.add(fetch(workers.folder / RECEIPTS / task.name))
            tallies.append((task.whole, source, tally))
        report(search, tallies)
        return destination.save(counted_map(map, total, options))


def _count(
    piece: Piece, reading: ReadOptions, search: Search, options: CountOptions, target: Path
) -> tuple[list[Path], tuple[Described, Tally]]:
    locator = search.locator()
    source = piece.opened(reading, locator.map.crs)
    counts = count_sources(locator, [source], options, report=False)
    store(counts, target)
    return [target], (Described(source), counts.tally)
