"""Bayesian optimisation (Jones and others 1998): a Gaussian process guesses the EIG of designs not yet tried.

The next to be scored is the one of most expected improvement. That spends few scores, which matters when each is dear.
It fails beyond five or six receivers, where a hundred scores no longer describe the space.
"""

import numpy as np
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.search import Search

BUMPS, PROPOSALS, FINALISTS = 48, 1024, 4
REACHES = (2, 4, 8, 16, 32)
"""Length scales of the process, among which the scores so far choose."""


def _bumps(positions: Array) -> Array:
    """Describes a receiver, finely and broadly. A design is the sum of its receivers', so their order is nothing."""
    shares = (positions - positions[0]) / (np.ptp(positions) or 1)
    away = shares[:, None] - np.linspace(0, 1, BUMPS)
    return np.hstack([np.exp(-0.5 * (BUMPS * away) ** 2), 0.5 * np.exp(-0.5 * (BUMPS * away / 4) ** 2)])


def _process(reach: float, features: Array, values: Array) -> GaussianProcessRegressor:
    model = GaussianProcessRegressor(Matern(reach, nu=2.5), alpha=1e-4, optimizer=None, normalize_y=True)
    return model.fit(features, values)


def _proposals(search: Search, leaders: Array) -> Array:
    """Leading designs with one receiver moved, near or far; and designs at random."""
    rng, places = search.rng, np.flatnonzero(search.room.open)
    designs = np.searchsorted(places, leaders[rng.integers(len(leaders), size=PROPOSALS)])
    steps = rng.standard_normal(PROPOSALS) * len(places) ** rng.random(PROPOSALS)
    designs[np.arange(PROPOSALS), rng.integers(designs.shape[1], size=PROPOSALS)] += steps.round().astype(int)
    designs[: PROPOSALS // 4] = rng.integers(len(places), size=(PROPOSALS // 4, designs.shape[1]))
    return np.sort(places[designs.clip(0, len(places) - 1)], axis=1)


def bayesian(search: Search) -> list[int]:
    count, bumps, reach = search.plan.receivers, _bumps(search.positions), REACHES[0]
    starts = (tuple(sorted(search.room.at_random(search.rng))) for _ in range(min(8 + 4 * count, 40)))
    worth = {design: search.rough_value(design) for design in starts}
    with progress.span(0, 0.95, "Scoring the most promising design"):
        for step in progress.each(range(min(25 * count, 150))):
            tried, values = np.array(list(worth)), np.array(list(worth.values()))
            features = bumps[tried].sum(axis=1)
            if step % 10 == 0:
                reach = max(REACHES, key=lambda each: _process(each, features, values).log_marginal_likelihood_value_)
            designs = _proposals(search, tried[np.argsort(-values)[:FINALISTS]])
            mean, sd = _process(reach, features, values).predict(bumps[designs].sum(axis=1), return_std=True)
            lead = (mean - values.max()) / (sd + 1e-12)
            ranked = map(
                tuple, designs[np.argsort(-sd * (lead * stats.norm.cdf(lead) + stats.norm.pdf(lead)))].tolist()
            )
            if not (design := next((each for each in ranked if each not in worth and search.room.allows(each)), ())):
                break
            worth[design] = search.rough_value(design)
    with progress.span(0.95, 1):
        return search.best_of(sorted(worth, key=worth.__getitem__)[-FINALISTS:])
