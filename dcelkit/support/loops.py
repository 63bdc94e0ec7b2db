"""Cutting a closed walk where it comes back to a node."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Step = TypeVar("Step")


def simple_loops(walk: Iterable[Step], node_of: Callable[[Step], Hashable]) -> Iterator[list[Step]]:
    """Cut a closed walk, which does not repeat its first step, wherever it returns to a node."""
    steps: list[Step] = []
    depth: dict[Hashable, int] = {}
    for step in walk:
        node = node_of(step)
        if node in depth:
            loop = steps[depth[node] :]
            del steps[depth[node] :]
            for passed in loop:
                del depth[node_of(passed)]
            yield loop
        depth[node] = len(steps)
        steps.append(step)
    yield steps
