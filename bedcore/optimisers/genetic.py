"""A genetic algorithm (Holland 1975), by PyGAD: better designs breed, swapping receivers and nudging a few.

It needs only scores of whole designs, so it suits any criterion. It fails with many receivers, where a lucky move of
one is lost among the others', and it stops near a peak rather than on it.
"""

import logging
from functools import cache

import numpy as np
import pygad

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.search import Search

POPULATION, ELITE, FINALISTS = 24, 3, 6
MOST_GENERATIONS = 150
_SILENT = logging.Logger("genetic", logging.CRITICAL)
"""PyGAD would log every exception that passes through it, a cancelled page's included."""


def genetic(search: Search) -> list[int]:
    room, rng, count = search.room, search.rng, search.plan.receivers
    genes = count * (2 if search.plan.scenario.on_map else 1)
    generations = min(6 + 9 * genes, MOST_GENERATIONS)
    worth = cache(search.rough_value)

    def fitness(run: pygad.GA, design: Array, _: int) -> float:
        progress.report(run.generations_completed / generations, "Breeding designs")
        return worth(tuple(design.tolist()))

    def mutate(children: Array, _: pygad.GA) -> Array:
        """Sorted, so that a crossover swaps receivers that stand near each other."""
        for child in children:
            slot = rng.integers(count)
            child[slot] = room.nudged(child[slot], rng)
        return np.array([sorted(room.mended(child.tolist())) for child in children])

    run = pygad.GA(
        generations,
        POPULATION // 2,
        fitness,
        initial_population=[sorted(room.at_random(rng)) for _ in range(POPULATION)],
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
        return search.best_of(run.population[np.argsort(-run.last_generation_fitness)[:FINALISTS]].tolist())
