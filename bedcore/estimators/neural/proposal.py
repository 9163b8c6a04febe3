"""Nested Monte Carlo whose inner samples come from the learned posterior, with weights w = p(m) p(d
| m) / q(m | d).

VNMC (Foster and others 2019) is E[ln p(d | m) - ln mean w], an upper bound. ACE (Foster and others
2020) adds the true m to that mean, and is a lower bound. Both tend to the EIG as the inner samples
grow, but slowly if q misses a peak.

Where the network learns only combinations of the parameters, or the prior's density is unknown, the
proposals are samples of the prior, as `cells` describes. Then the gap stays open if the posterior
is narrower than their spacing.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import torch
from scipy import stats
from torch import Tensor

from bedcore import progress
from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.errors import InputError
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.neural.cells import Cells
from bedcore.estimators.neural.density import mixture_log_density, mixture_samples
from bedcore.estimators.neural.network import log_sum_exp, one_thread, tensor
from bedcore.estimators.neural.observations import joint_covariance
from bedcore.estimators.neural.posterior import PosteriorBound
from bedcore.estimators.neural.training import learn
from bedcore.estimators.neural.training_set import Batch, TrainingSet
from bedcore.problems.experiment import Experiment

OUTER = 320
"""Surveys on which every candidate is scored. The peak gets all the unseen ones."""
MOST_DRAWN = 2**15
"""At once, to bound the memory."""
GAUSSIAN_SHARE = 0.1
"""The weight of the Gaussian evidence, beside 1 for each draw.

It is small, so as to loosen a good bound little.
"""
WIDE_GAP = 0.25
"""Nats above the proposal's own bound, beyond which these two have seldom closed."""


class Proposal:
    """A trained posterior q, and the importance weights of draws from it."""

    def __init__(
        self,
        name: str,
        experiment: Experiment,
        fixed: list[int],
        candidates: Array,
        settings: Settings,
    ) -> None:
        self.examples = examples = TrainingSet(experiment, fixed, candidates, settings.seed)
        if examples.target.yes_no:
            raise InputError(
                f"{name} proposes values of the parameters, and here none of them varies."
            )
        self.bound = PosteriorBound(examples.encoder.size, examples.target, settings, examples.rng)
        # Trained more evenly, since an upper bound peaks wherever its proposal is poor.
        self.bound.scored, self.bound.focus = OUTER, 0.1
        self.trained = learn(name, self.bound, examples, settings.effort, pairs=0)
        self._seed = settings.seed
        data = examples.data
        of_signal = joint_covariance(data.known[:, :2048], data.new[..., :2048])
        covariances = of_signal + np.eye(data.size)
        self._kept_cells: dict[bool, Cells] = {}
        self._evidences = [
            stats.Covariance.from_eigendecomposition(np.linalg.eigh(each)) for each in covariances
        ]

    def _cells(self, upper: bool) -> Cells:
        """A bound holds only if the true sample can be proposed (lower), or cannot (upper)."""
        if upper not in self._kept_cells:
            examples = self.examples
            sharpness = examples.encoder.sharpen[self.trained.eig.argmax()].norm(dim=0).numpy()
            pool = (
                examples.target.values[:, : examples.split.seen]
                if upper
                else examples.target.values
            )
            self._kept_cells[upper] = Cells(pool, sharpness)
        return self._kept_cells[upper]

    def _from_density(
        self, outputs: Tensor, batch: Batch, inner: int, rng: np.random.Generator
    ) -> tuple[Array, Tensor]:
        """Parameters (inner × surveys, parameters); and ln(p / q), (1 + inner, surveys), with the
        truths' first.
        """
        inputs, truth, log_prior = batch
        target = self.examples.target
        shape = (inner, truth.shape[1])
        assert target.restore
        normal = rng.standard_normal((inner, *truth.shape), np.float32)
        drawn = tensor(mixture_samples(outputs, rng.random(shape, np.float32), normal))
        log_q = (
            mixture_log_density(outputs, torch.cat([inputs.whiten(truth)[None], drawn]))
            + inputs.log_stretch
        )
        unwhitened = inputs.guess + torch.linalg.inv(inputs.sharpen[..., 0]) @ drawn
        points = unwhitened.transpose(0, 1).flatten(1).numpy()
        log_density = target.log_density(points)
        # A point that the prior forbids has no weight, so it goes to the mean, where the physics
        # has an answer.
        parameters = target.restore(points * np.isfinite(log_density))
        return parameters, torch.cat([log_prior[None], tensor(log_density.reshape(shape))]) - log_q

    def _log_likelihood_ratios(
        self, candidate: int, samples: Array, noise: Array, parameters: Array
    ) -> Array:
        """(inner, surveys): ln p(d | parameters) − ln p(d | truth), for `parameters` (inner ×
        surveys, parameters).
        """
        surveys = self.examples.data.surveys(candidate, samples, noise)
        everyone = np.arange(len(samples))
        by_survey = parameters.reshape(-1, len(samples), parameters.shape[1]).swapaxes(0, 1)
        of_truths = surveys.log_likelihood_of(everyone, surveys.truths[:, None])
        return (surveys.log_likelihood_of(everyone, by_survey) - of_truths).T

    def _log_weights(
        self, upper: bool, inner: int, candidate: int, samples: Array, noise: Array
    ) -> Tensor:
        """ln(w / the true sample's likelihood), (1 + inner, surveys).

        The first row is the true sample's w, or for the upper bound a Gaussian evidence. That keeps
        the bound finite when every draw misses, and still a bound.
        """
        # Alike for all candidates.
        examples, rng = self.examples, np.random.default_rng([self._seed, samples[0]])
        batch = examples.batch(candidate, samples, noise)
        outputs = self.bound.networks[0](batch.inputs.features)
        if examples.target.restore:
            parameters, logs = self._from_density(outputs, batch, inner, rng)
        else:
            drawn, logs = self._cells(upper).propose(
                outputs, batch.inputs, inner, None if upper else samples, rng
            )
            parameters = examples.data.experiment.parameters[drawn.ravel()]
        of_drawn = logs[-inner:] + tensor(
            self._log_likelihood_ratios(candidate, samples, noise, parameters)
        )
        if upper:
            observed = examples.data.observed(candidate, samples, noise)
            gaussian = stats.multivariate_normal.logpdf(observed.T, cov=self._evidences[candidate])
            first = tensor(gaussian - examples.data.log_likelihood(candidate, samples, noise))
        else:
            first = logs[0]
        return torch.cat([first[None], of_drawn])

    def terms(
        self, upper: bool, inner: Sequence[int], candidate: int, samples: Array, noise: Array
    ) -> Tensor:
        """A bound's terms, (counts of `inner` samples, surveys)."""
        parts = []
        shares = torch.ones(1 + max(inner), 1)
        shares[0] = GAUSSIAN_SHARE if upper else 1
        for part in np.array_split(
            np.arange(len(samples)), math.ceil(len(samples) * max(inner) / MOST_DRAWN)
        ):
            logs = (
                self._log_weights(upper, max(inner), candidate, samples[part], noise[:, part])
                + shares.log()
            )
            parts.append(
                torch.stack(
                    [shares[: 1 + n].sum().log() - log_sum_exp(logs[: 1 + n], 0) for n in inner]
                )
            )
        return torch.cat(parts, dim=1)


@one_thread()
def _bound(
    name: str, experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    upper = name == "vnmc"
    inner = [round(experiment.samples ** (1 / 3))]
    with progress.span(0, 0.4):
        proposal = Proposal(name, experiment, fixed, candidates, settings)
    with progress.span(0.4, 1):
        result = proposal.examples.score(
            lambda *survey: proposal.terms(upper, inner, *survey)[0], OUTER, 2, upper
        )
    trained = proposal.trained
    best = result.eig.argmax()
    warnings = trained.warnings
    if result.eig[best] - trained.eig[best] > WIDE_GAP:
        side = "high" if upper else "low"
        warnings += (
            of_method(name, f"the proposal is too rough here, so the bound may read {side}."),
        )
    return replace(trained, eig=result.eig, stderr=result.stderr, warnings=warnings)


@one_thread()
def closing_in(
    experiment: Experiment, inner: Sequence[int], settings: Settings
) -> dict[str, Scores]:
    """Both bounds for the design of all the experiment's rows, at each count of `inner` samples."""
    *fixed, last = experiment.rows
    with progress.span(0, 0.5):
        proposal = Proposal("var-posterior", experiment, fixed, np.array([last]), settings)
    samples = proposal.examples.split.unseen[:4000]
    bounds = {}
    noise = proposal.examples.noise(len(samples))
    shape = experiment.noise_shape
    # A control variate: the noise's own log density is the largest source of spread, and its mean
    # is known.
    control = (shape.log_density(noise[: proposal.examples.data.size]) + shape.entropy).sum(axis=0)
    with torch.no_grad(), progress.span(0.5, 1, "Drawing inner samples"):
        for name, upper in progress.each([("vnmc", True), ("ace", False)]):
            terms = proposal.terms(upper, inner, 0, samples, noise).numpy()
            bounds[name] = proposal.examples.split.summarise(
                terms - control * np.polyfit(control, terms[-1], 1)[0], samples
            )
    return bounds


vnmc = partial(_bound, "vnmc")
ace = partial(_bound, "ace")
