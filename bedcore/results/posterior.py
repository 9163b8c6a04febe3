"""What one survey would show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bedcore.arrays import Array, Position, generator
from bedcore.caveats import Caveat, Concern
from bedcore.errors import InputError
from bedcore.estimators.particles.drawing import draw
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import Surveys, says_anything
from bedcore.problems.experiment import Experiment, require_finite
from bedcore.problems.problem import Problem
from bedcore.problems.whitening import Whitening

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

SAMPLES, PARTICLES = 16_384, 2048
"""Of the prior, to weight; and of the survey's own, if too few of those fit.

Either draws a smooth picture.
"""
GLANCE = 2048
"""Samples that show whether all of them would be too few."""
ENOUGH, TOO_FEW = 300, 20
"""Effective samples: below the first, particles are tried; below the second, the posterior comes
with a warning.
"""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Samples (samples, parameters) and their weights: the prior's, or if too few of those fit, the
    survey's own.
    """

    samples: Array
    weights: Array
    truth: Array
    observed: Array
    """(receivers,) for a plain sensor.

    For any other it is (channels, receivers), with NaN for a silent datum.
    """
    warnings: tuple[Caveat, ...]

    @property
    def mean(self) -> Array:
        """Of each parameter."""
        return self.weights @ self.samples

    @property
    def sd(self) -> Array:
        """Each parameter's standard deviation."""
        return np.sqrt(self.weights @ (self.samples - self.mean) ** 2)

    @property
    def effective_samples(self) -> float:
        """How many samples of equal weight would describe it as well."""
        return float(1 / (self.weights**2).sum())

    def of_values(self, problem: Problem) -> Posterior:
        """With a last column for any quantity that the problem's question derives."""
        return Posterior(
            problem.values(self.samples),
            self.weights,
            problem.values(self.truth),
            self.observed,
            self.warnings,
        )

    def resampled(self, count: int) -> Array:
        """(count, parameters): samples of equal weight."""
        return resampled(self.samples, self.weights, count)


def resampled(samples: Array, weights: Array, count: int) -> Array:
    """Samples of equal weight, by systematic resampling."""
    return samples[np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)]


def normalised(log_weights: Array) -> Array:
    """Weights that add up to 1."""
    weights = np.exp(np.maximum(log_weights - log_weights.max(), -600))
    return weights / weights.sum()


def _log_likelihoods(surveys: Surveys, data: Array) -> Array:
    """Of the one survey in `surveys`, for noise-free `data` (samples, channels, receivers)."""
    return surveys.log_likelihood(surveys.observed - surveys.whitened(np.zeros(1, int), data))


def log_likelihood(scenario: Scenario, design: Array, observed: Array, data: Array) -> Array:
    """Of a plain sensor's survey, up to a constant, for noise-free `data` (receivers, samples)."""
    experiment = scenario.experiment([design], 16, 0)
    surveys = Surveys.given(
        experiment, experiment.rows, experiment.parameters[:1], observed[None, None]
    )
    return _log_likelihoods(surveys, data.T[:, None])


def simulated(
    scenario: Scenario, design: Sequence[Position], truth: Any, seed: int
) -> tuple[Array, Array]:
    """All the true parameters, and a survey's data as `Posterior.observed`.

    With None, the truth is a prior sample.
    """
    if scenario.make_prior().size:
        raise InputError("A table of arrays has no physics to simulate a survey with.")
    truths = (
        scenario.parameters(64, seed, fresh=True)[:1]
        if truth is None
        else scenario.true_model(truth)[None]
    )
    # Its samples go unused, so any will do.
    experiment = replace(scenario.experiment([design], 16, 0), seed=seed)
    rows = experiment.rows
    data = experiment.predict(truths, experiment.rows)
    require_finite(data)
    # Receiver by receiver, so that each keeps its noise when others are added after it.
    noise = experiment.noise_shape.sample(generator(seed, "survey"), (len(rows), data.shape[1])).T
    recorded = experiment.recorded(truths, rows)
    errors = Whitening(experiment, rows, truths, data, recorded).errors(
        noise.reshape(1, -1).astype(float)
    )
    [observed] = np.where(recorded, data + errors.reshape(data.shape), np.nan)
    return truths[0], observed[0] if experiment.sensor.is_plain else observed


def _by_weighting(experiment: Experiment, surveys: Surveys, so_far: Posterior) -> Posterior:
    """On the experiment's own samples."""
    if experiment.table:
        log_weights = _log_likelihoods(surveys, experiment.table.data.T[:, None])
    else:
        [log_weights] = surveys.log_likelihood_of(np.zeros(1, int), experiment.parameters[None])
    return replace(so_far, samples=experiment.parameters, weights=normalised(log_weights))


def _by_particles(experiment: Experiment, surveys: Surveys, so_far: Posterior) -> Posterior:
    """Unless they describe the posterior worse than the prior's samples did."""
    # A truth far outside the prior would go on to the last round, which takes longer than a slider
    # can wait.
    [found] = draw(
        Sampler(experiment, experiment.rows, experiment.seed), surveys, PARTICLES, rounds=2
    )
    # The truth, which comes first, only showed whether a mode was missed.
    own = replace(
        so_far,
        samples=found.parameters[0, 1:],
        weights=normalised(np.log(found.weights[0, 1:] + 1e-300)),
    )
    return own if found.hinted or own.effective_samples > so_far.effective_samples else so_far


def _warnings(experiment: Experiment, result: Posterior) -> tuple[Caveat, ...]:
    if result.effective_samples < TOO_FEW:
        finding = (
            f"Only about {result.effective_samples:.0f} samples fit this survey's data, so its "
            "posterior is rough. The noise is very small, or the truth is one that the prior "
            "hardly expects."
        )
        return (Caveat(finding, concern=Concern.METHOD),)
    if np.isnan(result.observed).all():
        return (
            Caveat(
                "Too few data are recorded in this survey for it to say anything but what the "
                "silence does."
            ),
        )
    columns = [
        column for quantity in experiment.problem.prior.quantities for column in quantity.columns
    ]
    is_missed = np.abs(result.truth - result.mean) > 4 * result.sd
    low = experiment.parameters.min(axis=0)
    high = experiment.parameters.max(axis=0)
    is_unexpected = (result.truth < low) | (result.truth > high)
    if (is_missed & is_unexpected)[columns].any():
        return (
            Caveat("This truth is one that the prior hardly expects, so the posterior misses it."),
        )
    return ()


def given(
    scenario: Scenario,
    design: Sequence[Position],
    truth: Array,
    observed: Array,
    samples: int,
    seed: int,
) -> Posterior:
    """After a survey that `observed` this: by weighting the prior's `samples` while that will do,
    else by particles.
    """
    experiment = scenario.experiment([design], samples, seed)
    readings = observed.reshape(1, len(experiment.sensor.channels), len(experiment.places))
    result = Posterior(experiment.parameters, np.full(samples, 1 / samples), truth, observed, ())
    if not len(design):
        return result
    if not says_anything(experiment, np.isfinite(readings))[0]:
        return replace(
            result,
            warnings=(Caveat("Too few data are recorded in this survey for it to say anything."),),
        )
    surveys = Surveys.given(experiment, experiment.rows, truth[None], readings)
    # With no table each sample runs the physics, so a few are tried before all of them.
    counts = [samples] if experiment.table or samples <= GLANCE else [GLANCE, samples]
    for count in counts:
        result = _by_weighting(
            replace(experiment, parameters=experiment.parameters[:count]), surveys, result
        )
        effective_with_all = result.effective_samples * samples / count
        if effective_with_all < ENOUGH and experiment.refinable:
            result = _by_particles(experiment, surveys, result)
            break
    return replace(result, warnings=_warnings(experiment, result))


def posterior(
    scenario: Scenario, design: Sequence[Position], truth: Any, samples: int, seed: int
) -> Posterior:
    """After a survey simulated at `truth`."""
    return given(scenario, design, *simulated(scenario, design, truth, seed), samples, seed)
