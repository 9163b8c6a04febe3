"""Nested Monte Carlo whose inner samples come from the learned posterior, with weights w = p(m) p(d | m) / q(m | d).

VNMC (Foster and others 2019) is E[ln p(d | m) - ln mean w], an upper bound. ACE (Foster and others 2020) adds the true
m to that mean, and is a lower bound. Both tend to the EIG as the inner samples grow, but slowly if q misses a peak.

Where the network learns only combinations of the parameters, or there is no physics to call, a proposed point stands
for the nearest prior sample. Then the gap stays open if the posterior is narrower than those samples' spacing.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import torch
from scipy import spatial, stats
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.neural.density import mixture_log_density, mixture_samples
from bedcore.estimators.neural.encoder import joint_covariance
from bedcore.estimators.neural.network import log_sum_exp, one_thread, tensor
from bedcore.estimators.neural.posterior import PosteriorBound
from bedcore.estimators.neural.problem import Problem, summarise
from bedcore.estimators.neural.training import learn
from bedcore.table import Table

OUTER = 320
"""Surveys on which every candidate is scored. The peak gets all the unseen ones."""
MOST_DRAWN = 2**15
"""At once, to bound the memory."""
WIDE_GAP = 0.25
"""Nats above the proposal's own bound, beyond which these two have seldom closed."""


class Proposal:
    """A trained posterior, and the importance weights of draws from it."""

    def __init__(self, name: str, table: Table, fixed: list[int], candidates: Array, settings: Settings) -> None:
        self.problem = problem = Problem(table, fixed, candidates, settings.seed)
        if problem.target.yes_no:
            raise InputError(f"{name} proposes values of the parameters, and here none of them varies.")
        self.bound = PosteriorBound(problem.encoder.size, problem.target, settings, problem.rng)
        # Trained more evenly, since an upper bound peaks wherever its proposal is poor.
        self.bound.scored, self.bound.focus = OUTER, 0.1
        self.trained = learn(name, self.bound, problem, settings.effort)
        self._seed, self._rows = settings.seed, [[*fixed, row] for row in candidates]
        self._physics = table.simulator if problem.target.restore else None
        self._means = table.data.mean(axis=1)
        covariances = joint_covariance(problem.known[:, :2048], problem.new[:, :2048]) + np.eye(problem.receivers)
        self._spread = [stats.Covariance.from_eigendecomposition(np.linalg.eigh(each)) for each in covariances]
        # A bound holds only if the true sample can be proposed (lower), or cannot (upper).
        pools = {} if self._physics else {False: table.samples, True: problem.seen}
        self._nearest = {upper: spatial.KDTree(problem.target.values.T[:size]) for upper, size in pools.items()}

    def _data(self, candidate: int, points: Array, possible: Array, upper: bool) -> Array:
        """Without noise and in its units, (receivers, points)."""
        problem, rows = self.problem, self._rows[candidate]
        if not (self._physics and problem.target.restore):
            return problem.data(candidate, self._nearest[upper].query(points.T, eps=0.5)[1])
        self._physics.runs.append(points.shape[1] * len(rows))
        with np.errstate(all="ignore"):
            data = self._physics.forward(problem.target.restore(points * possible), self._physics.positions[rows])
        return np.nan_to_num((data - self._means[rows, None]) / problem.table.noise[rows, None], nan=1e6)

    def _log_weights(self, upper: bool, inner: int, candidate: int, samples: Array, errors: Array) -> Tensor:
        """ln(w / the true sample's likelihood), (1 + inner, samples).

        The first row is the true sample's w, or for the upper bound a Gaussian evidence. That keeps the bound finite
        when every draw misses, and still a bound.
        """
        problem, rng = self.problem, np.random.default_rng([self._seed, samples[0]])  # Alike for all candidates.
        inputs, truth, log_prior = problem.batch(candidate, samples, errors)
        outputs, shape = self.bound.networks[0](inputs.features), (inner, len(samples))
        normal = rng.standard_normal((inner, *truth.shape), np.float32)
        drawn = tensor(mixture_samples(outputs, rng.random(shape, np.float32), normal))
        log_q = mixture_log_density(outputs, torch.cat([inputs.whiten(truth)[None], drawn])) + inputs.log_stretch
        points = (inputs.guess + torch.linalg.inv(inputs.sharpen[..., 0]) @ drawn).transpose(0, 1).flatten(1).numpy()
        log_density = problem.target.log_density(points)
        data = self._data(candidate, points, np.isfinite(log_density), upper).reshape(-1, *shape)
        observed, log_noise = problem.data(candidate, samples) + errors, problem.table.noise_shape.log_density
        own = log_noise(errors).sum(axis=0)
        log_joint = tensor(log_density.reshape(shape) + log_noise(observed[:, None] - data).sum(axis=0) - own)
        if upper:
            first = tensor(stats.multivariate_normal.logpdf(observed.T, cov=self._spread[candidate]) - own)
        else:
            first = log_prior - log_q[0]
        return torch.cat([first[None], log_joint - log_q[1:]])

    def terms(self, upper: bool, inner: Sequence[int], candidate: int, samples: Array, errors: Array) -> Tensor:
        """A bound's, (counts of inner samples, samples)."""
        parts, shares = [], torch.ones(1 + max(inner), 1)
        shares[0] = 0.1 if upper else 1
        for part in np.array_split(np.arange(len(samples)), -(-len(samples) * max(inner) // MOST_DRAWN)):
            logs = self._log_weights(upper, max(inner), candidate, samples[part], errors[:, part]) + shares.log()
            parts.append(torch.stack([shares[: 1 + n].sum().log() - log_sum_exp(logs[: 1 + n], 0) for n in inner]))
        return torch.cat(parts, dim=1)


@one_thread()
def _bound(name: str, table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    upper, inner = name == "vnmc", [round(table.samples ** (1 / 3))]
    with progress.span(0, 0.4):
        proposal = Proposal(name, table, fixed, candidates, settings)
    with progress.span(0.4, 1):
        result = proposal.problem.score(lambda *survey: proposal.terms(upper, inner, *survey)[0], OUTER, repeats=2)
    trained, best = proposal.trained, result.eig.argmax()
    warnings = trained.warnings
    if result.eig[best] - trained.eig[best] > WIDE_GAP:
        side = "high" if upper else "low"
        warnings += (f"{name}: the proposal is too rough here, so the bound may read {side}.",)
    return replace(trained, eig=result.eig, stderr=result.stderr, warnings=warnings)


@one_thread()
def closing_in(table: Table, inner: Sequence[int], settings: Settings) -> dict[str, Scores]:
    """Both bounds for the design of all the table's rows, at each count of inner samples."""
    *fixed, last = range(len(table.data))
    with progress.span(0, 0.5):
        proposal = Proposal("var-posterior", table, fixed, np.array([last]), settings)
    samples, bounds = proposal.problem.unseen[:4000], {}
    errors = proposal.problem.noise(len(samples))
    # The noise's own log density is the largest source of spread, and its mean is known.
    luck = (table.noise_shape.log_density(errors) + table.noise_shape.entropy).sum(axis=0)
    with torch.no_grad(), progress.span(0.5, 1, "Drawing inner samples"):
        for name, upper in progress.each([("vnmc", True), ("ace", False)]):
            terms = proposal.terms(upper, inner, 0, samples, errors).numpy()
            bounds[name] = summarise(terms - luck * np.polyfit(luck, terms[-1], 1)[0])
    return bounds


vnmc = partial(_bound, "vnmc")
ace = partial(_bound, "ace")
