"""Optimising by sampling (Müller 1999), with a population of Markov chains (Amzal and others 2006).

Designs are drawn with a chance in proportion to EIG to the power J. As J grows, they gather on the
highest peak. After each rise of J the designs are resampled by their new weights, so that chains on
lesser peaks die out, and then each takes Metropolis-Hastings steps.

The sources draw J simulated surveys along with each design, which has the same distribution of
designs without ever estimating an EIG. That needs the utility of a single survey. Here an estimator
gives their mean instead, so that any estimator can be used. Like `genetic`, it needs only the
scores of whole designs, and it is slow with many receivers.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import Optimiser, Search, too_many_trainings

CHAINS, FINALISTS = 16, 6
"""Enough chains to start on several peaks; and the best designs seen, which are scored again
closely.
"""
WIDEST, NARROWEST = 0.3, 0.003
"""Nats of EIG that make a design e times as likely, at the first J and the last.

That is about EIG / J.
"""
MOST_STAGES = 100
"""Rises of J. With two steps each, it caps a search at 3,200 scores."""
LEAST_EIG = 1e-9
"""Nats. A design that learns nothing, or seems to learn less, still needs a logarithm."""

Receivers = tuple[int, ...]


def _proposal_weights(feasible: FeasibleSet, origin: int) -> Array:
    """For a move to each candidate.

    They make its distance about log-uniform: usually near, and now and then far.
    """
    distances = feasible.distances(feasible.points[origin]) + feasible.step
    weights = feasible.open / distances**feasible.space.dimensions
    weights[origin] = 0
    return weights


def metropolis_step(
    feasible: FeasibleSet,
    log_target: Callable[[Receivers], float],
    design: Receivers,
    rng: np.random.Generator,
) -> Receivers:
    """Moves one receiver, or stays.

    Repeated, it visits the feasible designs in proportion to exp(`log_target`).
    """
    slot = rng.integers(len(design))
    forth = _proposal_weights(feasible, design[slot])
    if not forth.any():
        return design
    destination = int(rng.choice(len(forth), p=forth / forth.sum()))
    proposal = tuple(sorted([*design[:slot], destination, *design[slot + 1 :]]))
    if not feasible.allows(proposal):
        return design
    # The weights are symmetric, so the chances of the move and of its reverse differ only by their
    # totals.
    log_hastings = math.log(forth.sum() / _proposal_weights(feasible, destination).sum())
    log_acceptance = log_target(proposal) - log_target(design) + log_hastings
    return proposal if rng.random() < math.exp(min(log_acceptance, 0)) else design


def _resampled(
    designs: list[Receivers], log_weights: Array, rng: np.random.Generator
) -> list[Receivers]:
    """Systematic resampling, which keeps every design if the weights are equal."""
    totals = np.cumsum(np.exp(log_weights - log_weights.max()))
    marks = (np.arange(len(designs)) + rng.random()) / len(designs) * totals[-1]
    return [designs[index] for index in np.searchsorted(totals, marks)]


def mcmc(search: Search) -> list[int]:
    """The best of the designs that any chain has seen."""
    feasible = search.feasible
    rng = search.rng
    seen = set()

    @cache
    def log_eig(design: Receivers) -> float:
        seen.add(design)
        return math.log(max(search.rough_eig(design), LEAST_EIG))

    def log_target(design: Receivers) -> float:
        return power * log_eig(design)

    designs = [tuple(sorted(feasible.random_design(rng))) for _ in range(CHAINS)]
    stages = min(4 + 8 * search.plan.receivers * feasible.space.dimensions, MOST_STAGES)
    typical_eig = math.exp(max(map(log_eig, designs)))
    previous = 0.0
    with progress.span(0, 0.9, "Sampling designs"):
        for power in progress.each(typical_eig / np.geomspace(WIDEST, NARROWEST, stages)):
            log_weights = (power - previous) * np.array([log_eig(design) for design in designs])
            designs = _resampled(designs, log_weights, rng)
            previous = power
            for _ in range(2):
                designs = [metropolis_step(feasible, log_target, design, rng) for design in designs]
    with progress.span(0.9, 1):
        return search.best_of(sorted(sorted(seen), key=log_eig)[-FINALISTS:])


OPTIMISERS = [
    Optimiser(
        "mcmc",
        "Samples designs, favouring a high EIG ever more strongly.",
        mcmc,
        too_many_trainings,
    )
]
