"""Where each survey's posterior lies, found from its data alone.

Several prior samples that fit the data each start a Gauss-Newton search. The physics, linearised
where a search ends, gives a local Gaussian (Laplace) approximation of the posterior. Together these
cover every mirror image that a start was near, and follow a ring of solutions as a polygon would.

Each search is tied to its own start and aims at its own noisy copy of the data, as in randomised
maximum likelihood (Oliver and others 1996). So the searches end scattered over the posterior, and
not heaped on its peaks.

Among many receivers, which of them are silent can say more than their readings do. The searches can
heed that too. Each pick or silence of chance p is then one more residual, √(−2 ln p), whose half
square is just its share of the misfit.
"""

from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.algebra import least_squares
from bedcore.estimators.particles.coordinates import Coordinates
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import Surveys

DIFFERENCE_STEP = 5e-4
"""In z, for the Jacobian. Smaller steps would drown in the rounding of float32 travel times."""
ITERATIONS = 24
"""At most. Nearly all searches settle within five."""
STEP_LENGTHS = np.array([1, 0.4, 0.08])
"""The shares of a Gauss-Newton step that are tried, since a whole one overshoots where the physics
bends.
"""
SCATTER = 0.7
"""The noise that is added to a search's copy of the data.

It is under 1, as the particles spread about each end too.
"""
SETTLED = 8.0
"""A search ends when a step promises to lower χ² by less than this.

The linearisation supplies that last step.
"""
STUCK = 8.0
"""Nats of misfit beyond a survey's best, from which a search has stuck in the wrong place."""


@dataclass(frozen=True, eq=False)
class Linearisations:
    """The physics where each search ended.

    The first three are (surveys, searches, ...), in the coordinates z.
    """

    points: Array
    jacobians: Array
    residuals: Array
    """With heavy-tailed noise, these and the Jacobians are scaled down where a datum looks like an
    outlier.
    """
    least_misfit: Array
    """(surveys,): minus the log-likelihood of the readings, at each survey's best point."""


def _far_apart(places: Array, count: int) -> Array:
    """Indices into each survey's `places` (surveys, many, any): the first, then each the furthest
    from those before.
    """
    surveys = np.arange(len(places))
    chosen = np.zeros((len(places), count), int)
    distances = np.full(places.shape[:2], np.inf)
    for index in range(1, count):
        offsets = places - places[surveys, chosen[:, index - 1], None]
        distances = np.minimum(distances, np.einsum("snz,snz->sn", offsets, offsets))
        chosen[:, index] = distances.argmax(axis=1)
    return chosen


class _Searches:
    """Gauss-Newton searches side by side.

    Each minimises ½|z − start|² − ln likelihood(its copy of the data).
    """

    def __init__(
        self,
        sampler: Sampler,
        surveys: Surveys,
        space: Coordinates,
        survey_of: Array,
        starts: Array,
        silence: bool,
    ) -> None:
        self._sampler = sampler
        self._surveys = surveys
        self._space = space
        self._survey_of = survey_of
        self._starts = starts
        self._heeds_silence = silence
        self.observed = surveys.observed[survey_of]
        if silence:  # Any parameters show how many more residuals there are.
            draws = surveys.log_chances_of_draws(
                survey_of[:1], sampler.prior.samples[None, :1]
            ).size
            self.observed = np.pad(self.observed, ((0, 0), (0, draws)))
        self._aims = self.observed + SCATTER * sampler.rng.standard_normal(self.observed.shape)
        self.points, self.data, self._costs = self._evaluated(np.arange(len(starts)), starts)
        self.jacobians = np.zeros((*starts.shape, self.observed.shape[1]))

    def _predicted(self, which: Array, parameters: Array) -> Array:
        """(which, points, data), for `parameters` (which, points, parameters)."""
        data = self._surveys.predicted(which, parameters)
        if not self._heeds_silence:
            return data
        return np.concatenate(
            [data, np.sqrt(-2 * self._surveys.log_chances_of_draws(which, parameters))], axis=2
        )

    def _evaluated(self, searches: Array, wanted: Array) -> tuple[Array, Array, Array]:
        """The nearest points to those `wanted` that the prior allows, with their data and their
        costs.
        """
        which = self._survey_of[searches]
        parameters, _ = self._space.parameters(which, wanted[:, None])
        parameters = self._sampler.within_prior(parameters)[0][:, 0]
        points = self._space.points(which, parameters)
        data = self._predicted(which, parameters[:, None])[:, 0]
        tether = 0.5 * ((points - self._starts[searches]) ** 2).sum(axis=1)
        return points, data, tether - self._surveys.log_likelihood(self._aims[searches] - data)

    def _differentiate(self, searches: Array) -> None:
        points, which = self.points[searches], self._survey_of[searches]
        # Towards the prior's mean, and so off its edges.
        steps = -np.copysign(DIFFERENCE_STEP, points)[..., None]
        nearby, _ = self._space.parameters(
            which, points[:, None] + steps * np.eye(self._space.size)
        )
        changes = self._predicted(which, nearby) - self.data[searches, None]
        self.jacobians[searches] = np.where(np.isfinite(changes), changes / steps, 0)

    def reweighted(self, jacobians: Array, residuals: Array) -> tuple[Array, Array]:
        """Both scaled as in iteratively reweighted least squares, so that an outlier pulls
        little.
        """
        residuals = np.nan_to_num(residuals)
        weights = np.sqrt(self._surveys.experiment.noise_shape.precision(residuals))
        return np.multiply(jacobians, weights[:, None], order="C"), np.multiply(
            residuals, weights, order="C"
        )

    def _advance(self, searches: Array, moves: Array) -> Array:
        """Takes the best length of each move.

        Gives the searches that gained at least a nat by it.
        """
        lengths = len(STEP_LENGTHS)
        wanted = self.points[searches, None] + STEP_LENGTHS[:, None] * moves[:, None]
        points, data, costs = self._evaluated(
            searches.repeat(lengths), wanted.reshape(-1, self._space.size)
        )
        best = costs.reshape(-1, lengths).argmin(axis=1) + lengths * np.arange(len(searches))
        better = costs[best] < self._costs[searches] - 1
        searches, best = searches[better], best[better]
        self.points[searches] = points[best]
        self.data[searches] = data[best]
        self._costs[searches] = costs[best]
        return searches

    def run(self) -> None:
        """Until each has settled. Its Jacobian is then that of its last point."""
        active = np.arange(len(self._starts))
        for iteration in range(1, ITERATIONS + 1):
            self._differentiate(active)
            jacobians, residuals = self.reweighted(
                self.jacobians[active], self._aims[active] - self.data[active]
            )
            back_to_start = self._starts[active] - self.points[active]
            moves, _, falls = least_squares(
                jacobians, residuals, np.ones(len(active)), back_to_start
            )
            unsettled = falls > SETTLED
            if iteration == ITERATIONS or not unsettled.any():
                return
            active = self._advance(active[unsettled], moves[unsettled])
            if not len(active):
                return


def find_modes(
    sampler: Sampler,
    surveys: Surveys,
    space: Coordinates,
    which: Array,
    count: int,
    hints: Array | None,
    silence: bool,
) -> Linearisations:
    """Points scattered about every mode, from `count` searches for each of the surveys `which`.

    With `hints` (which, z), a quarter of the searches start there. With `silence`, they heed that
    too.
    """
    likely = sampler.likely_starts(surveys, which, 2 * count + 16)
    # Far apart, so that a faint mode is tried too.
    starts = space.starts[
        np.take_along_axis(likely, _far_apart(space.stretched_starts[likely], count), axis=1)
    ]
    if hints is not None:
        starts[:, -count // 4 :] = hints[:, None]
    searches = _Searches(
        sampler, surveys, space, which.repeat(count), starts.reshape(-1, space.size), silence
    )
    searches.run()
    residuals = searches.observed - searches.data
    misfits = -surveys.log_likelihood(residuals).reshape(-1, count)
    of_data = residuals[:, : surveys.observed.shape[1]]
    of_readings = -surveys.log_likelihood(of_data).reshape(-1, count)
    least = misfits.min(axis=1)
    # Searches that stuck give their places to copies of those that did not.
    good = (misfits <= least[:, None] + STUCK).sum(axis=1, keepdims=True)
    kept = np.take_along_axis(misfits.argsort(axis=1), np.arange(count) % good, axis=1)
    kept += count * np.arange(len(misfits))[:, None]
    jacobians, residuals = searches.reweighted(searches.jacobians, residuals)
    return Linearisations(
        searches.points[kept], jacobians[kept], residuals[kept], of_readings.min(axis=1)
    )
