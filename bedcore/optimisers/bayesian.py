"""Bayesian optimisation (Jones and others 1998): a Gaussian process guesses the EIG of designs not
yet tried.

The next to be scored is the one of most expected improvement. That spends few scores, which matters
when each is dear. It fails beyond five or six receivers, where a hundred scores no longer describe
the space.
"""

import itertools
from typing import Any

import numpy as np
from scipy import special
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from bedcore import progress
from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import Optimiser, Search, too_many_trainings

BUMPS = {1: 48, 2: 12}
"""Gaussian bumps along each axis, on a line and on a map.

A line's EIG can have narrow peaks, and a map's is smooth.
"""
PROPOSALS, FINALISTS = 1024, 4
"""Designs among which the process picks the next; and the best so far, from which most of those are
made.
"""
LENGTH_SCALES = (2, 4, 8, 16, 32)
"""Of the process, among which the scores so far choose."""


def _features(feasible: FeasibleSet) -> Array:
    """(candidates, features): fine and broad bumps.

    A design's are the sum of its receivers', so order is nothing.
    """
    dimensions, points = feasible.space.dimensions, feasible.points
    shares = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    centres = list(itertools.product(np.linspace(0, 1, BUMPS[dimensions]), repeat=dimensions))
    distances = BUMPS[dimensions] * cdist(shares, centres)
    fine, broad = (np.exp(-0.5 * np.minimum(distances / width, 30) ** 2) for width in (1, 4))
    return np.hstack([fine, broad / 2**dimensions])  # Both then have the same norm.


def _process(length_scale: float, features: Array, eigs: Array) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import Matern

    model = GaussianProcessRegressor(
        Matern(length_scale, nu=2.5), alpha=1e-4, optimizer=None, normalize_y=True
    )
    return model.fit(features, eigs)


def _expected_improvement(mean: Array, sd: Array, best: float) -> Array:
    """E[max(EIG − best, 0)] for a Gaussian EIG."""
    lead = (mean - best) / (sd + 1e-12)
    return sd * (lead * special.ndtr(lead) + np.exp(GAUSSIAN.log_density(lead)))


def _proposals(search: Search, tree: KDTree, leaders: Array) -> Array:
    """Distinct designs, (any, receivers): leaders with one receiver moved, near or far; and a
    quarter at random.
    """
    rng, feasible = search.rng, search.feasible
    places = np.flatnonzero(feasible.open)
    designs = leaders[rng.integers(len(leaders), size=PROPOSALS)]
    moved = np.arange(PROPOSALS), rng.integers(designs.shape[1], size=PROPOSALS)
    lengths = feasible.step * (feasible.width / feasible.step) ** rng.random((PROPOSALS, 1))
    steps = lengths * rng.standard_normal((PROPOSALS, feasible.space.dimensions))
    designs[moved] = places[tree.query(feasible.points[designs[moved]] + steps)[1]]
    designs[: PROPOSALS // 4] = rng.choice(places, (PROPOSALS // 4, designs.shape[1]))
    return np.unique(np.sort(designs, axis=1), axis=0)


def bayesian(search: Search) -> list[int]:
    """Scores some random designs, and then again and again the untried one of most expected
    improvement.
    """
    feasible = search.feasible
    unknowns = search.plan.receivers * feasible.space.dimensions
    features = _features(feasible)
    tree = KDTree(feasible.points[feasible.open])
    starts = (
        tuple(sorted(feasible.random_design(search.rng))) for _ in range(min(8 + 4 * unknowns, 40))
    )
    scored = {design: search.rough_eig(design) for design in starts}
    with progress.span(0, 0.95, "Scoring the most promising design"):
        for step in progress.each(range(min(25 * unknowns, 150))):
            tried = np.array(list(scored))
            eigs = np.array(list(scored.values()))
            known = features[tried].sum(axis=1)
            if step % 10 == 0:
                fits = [
                    _process(each, known, eigs).log_marginal_likelihood_value_
                    for each in LENGTH_SCALES
                ]
                length_scale = LENGTH_SCALES[int(np.argmax(fits))]
            proposals = _proposals(search, tree, tried[np.argsort(-eigs)[:FINALISTS]])
            mean, sd = _process(length_scale, known, eigs).predict(
                features[proposals].sum(axis=1), return_std=True
            )
            ranked = proposals[np.argsort(-_expected_improvement(mean, sd, eigs.max()))].tolist()
            design = next(
                (
                    each
                    for each in map(tuple, ranked)
                    if each not in scored and feasible.allows(each)
                ),
                None,
            )
            if design is None:
                break
            scored[design] = search.rough_eig(design)
    with progress.span(0.95, 1):
        return search.best_of(sorted(scored, key=scored.__getitem__)[-FINALISTS:])


OPTIMISERS = [
    Optimiser(
        "bayesian",
        "Guesses the EIG of untried designs, and scores only the promising.",
        bayesian,
        too_many_trainings,
        imports=("sklearn.gaussian_process",),
    )
]
