"""A genetic algorithm (Holland 1975), by PyGAD: better designs breed, swapping receivers and
nudging a few.

It needs only scores of whole designs, so it suits any criterion. It fails with many receivers,
where a lucky move of one is lost among the others', and it stops near a peak rather than on it.
"""

import logging
from functools import cache
from typing import Any

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import Optimiser, Search, too_many_trainings

POPULATION, ELITE, FINALISTS = 24, 3, 6
"""Designs in a generation; the best, which survive unchanged; and those of the last that are scored
again closely.
"""
MOST_GENERATIONS = 150
"""It caps a search at about 3,000 scores."""
_SILENT = logging.Logger("genetic", logging.CRITICAL)
"""PyGAD would log every exception that passes through it, a cancelled page's included."""


def _nudged(feasible: FeasibleSet, index: int, rng: np.random.Generator) -> int:
    """An open candidate near this one.

    Its rank in distance is log-uniform, so it is now and then far.
    """
    places = np.flatnonzero(feasible.open)
    rank = min(int(len(places) ** rng.random()), len(places) - 1)
    distances = feasible.distances(feasible.points[index])[places]
    distances *= rng.uniform(1, 1.01, len(places))  # Ties fall at random.
    return int(places[np.argpartition(distances, rank)[rank]])


def genetic(search: Search) -> list[int]:
    """A design's genes are its receivers, and its fitness is its rough EIG."""
    import pygad

    feasible = search.feasible
    rng = search.rng
    count = search.plan.receivers
    generations = min(6 + 9 * count * feasible.space.dimensions, MOST_GENERATIONS)
    eig = cache(search.rough_eig)

    def fitness(run: Any, design: Array, _: int) -> float:
        progress.report(run.generations_completed / generations, "Breeding designs")
        return eig(tuple(design.tolist()))

    def mutate(children: Array, _: Any) -> Array:
        """Sorted, so that a crossover swaps receivers that stand near each other."""
        for child in children:
            slot = rng.integers(count)
            child[slot] = _nudged(feasible, child[slot], rng)
        return np.array([sorted(feasible.repaired(child.tolist())) for child in children])

    run = pygad.GA(
        generations,
        POPULATION // 2,
        fitness,
        initial_population=[sorted(feasible.random_design(rng)) for _ in range(POPULATION)],
        gene_type=int,
        parent_selection_type="tournament",
        keep_elitism=ELITE,
        crossover_type="uniform",
        mutation_type=mutate,
        random_seed=int(rng.integers(2**32)),
        suppress_warnings=True,
        logger=_SILENT,
    )
    with progress.span(0, 0.9):
        run.run()
    with progress.span(0.9, 1):
        return search.best_of(
            run.population[np.argsort(-run.last_generation_fitness)[:FINALISTS]].tolist()
        )


OPTIMISERS = [
    Optimiser(
        "genetic",
        "Breeds a population of designs, keeping the fittest.",
        genetic,
        too_many_trainings,
        ("pygad",),
    )
]
