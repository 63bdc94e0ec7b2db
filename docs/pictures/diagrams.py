"""The pictures that have several panels, or words of their own. `draw.sh` runs this."""

from pathlib import Path

import shapely
from matplotlib.figure import Figure

import dcelkit

HERE = Path(__file__).parent


def overlap() -> None:
    names = ["Park", "Flood zone"]
    shapes = [shapely.box(0, 0, 5, 3.4), shapely.Point(6, 1.7).buffer(2.6)]
    figure = Figure((7.4, 2.3), layout="constrained")
    zones = dcelkit.build(shapes, {"name": names})
    point = dcelkit.build([shapely.Point(4.3, 1.7)])
    axes = dcelkit.plot(
        zones, color="name", palette="#a6cee3,#b2df8a", over=point, ax=figure.subplots()
    )
    axes.get_legend().remove()
    axes.text(1.7, 1.7, f"{names[0]}\nfirst in the file", ha="center", va="center")
    axes.text(6.8, 1.7, f"{names[1]}\nsecond", ha="center", va="center")
    first, both = (
        ", ".join(
            names[feature]
            for feature in dcelkit.locate(zones, [(4.3, 1.7)], all_features=each).feature_id
        )
        for each in (False, True)
    )
    axes.annotate(
        f"This point is in both.\n\nIt is given to: {first}\nWith --all: {both}",
        (4.3, 1.7),
        (9.2, 1.7),
        va="center",
        arrowprops={
            "arrowstyle": "->",
            "connectionstyle": "arc3,rad=0.45",
            "relpos": (0, 1),
            "shrinkB": 5,
        },
    )
    figure.savefig(HERE / "overlap.png", dpi=100, bbox_inches="tight")


def simplified() -> None:
    states = dcelkit.read(HERE.parents[1] / "sample_data" / "states.geojson")
    panels = {
        "As given": states,
        "--keep 20": dcelkit.simplify(states, keep=20),
        "--tolerance 5000": dcelkit.simplify(states, tolerance=5_000),
    }
    figure = Figure((9, 3.7), layout="constrained")
    for axes, (title, map) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        dcelkit.plot(map, window=(-78, 36.4, -73.5, 40.8), title=title, ax=axes)
    figure.savefig(HERE / "simplify.png", dpi=110)


overlap()
simplified()
