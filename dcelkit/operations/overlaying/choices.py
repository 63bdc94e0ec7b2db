"""The kinds of overlay: what each keeps, and so what need not be built for it."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.operations.overlaying.meetings import Role

# Which places to keep, given a row for each layer that says which it covers.
CHOICES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "union": lambda covers: np.logical_or.reduce(covers),
    "intersection": lambda covers: np.logical_and.reduce(covers),
    "difference": lambda covers: covers[0] & ~covers[1:].any(axis=0),
    "symmetric-difference": lambda covers: covers.sum(axis=0) == 1,
    "identity": lambda covers: covers[0],
}


def required_layers(how: str, voting: Collection[int]) -> Collection[int]:
    """The layers that cover all that is kept."""
    return {"intersection": voting, "difference": [0], "identity": [0]}.get(how, [])


def is_possible(how: str, required: Collection[int], roles: Sequence[Role]) -> bool:
    """Whether a meeting in these roles can answer for anything that is kept."""
    covering = {*required, *(layer for layer, role in enumerate(roles) if role == Role.SHEET)}
    if {*roles} == {Role.OUTLINE} or any(roles[layer] == Role.OUTLINE for layer in required):
        return False
    return len(covering) <= 1 or how not in ("difference", "symmetric-difference")


def gathered(found: Sequence[tuple[np.ndarray, Shapes]]) -> tuple[np.ndarray, Shapes]:
    """Several lots of ids and pieces as one, in order of the ids, with null last."""
    if len(found) == 1:
        return found[0]
    ids = np.hstack([ids for ids, _ in found])
    order = np.lexsort(ids[::-1].astype(np.uint32))
    return ids[:, order], Shapes.concatenate([pieces for _, pieces in found]).take(order)
