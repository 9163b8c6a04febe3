"""The choices that no other beats on both counts."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


def pareto(
    items: Iterable[T], cost: Callable[[T], float], value: Callable[[T], float], slack: float = 0
) -> list[T]:
    """In order of cost, those worth more than all cheaper ones. `slack` forgives that much."""
    kept = []
    best = -math.inf
    for item in sorted(items, key=lambda item: (cost(item), -value(item))):
        if value(item) > best - slack:
            kept.append(item)
            best = max(best, value(item))
    return kept
