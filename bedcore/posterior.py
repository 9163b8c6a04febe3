"""What one survey would show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bedcore.arrays import Array, Position, generator
from bedcore.arrivals import Arrivals
from bedcore.estimators.particles.experiment import Experiment
from bedcore.estimators.particles.sampling import Particles, draw
from bedcore.noise import NOISE_SHAPES
from bedcore.scenarios.base import Scenario

SAMPLES, PARTICLES = 16_384, 2048
ENOUGH, TOO_FEW = 300, 20
"""Effective samples: below the first, particles are tried; below the second, the posterior comes with a warning."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Samples (samples, parameters) and their weights: the prior's, or if too few of those fit, the survey's own."""

    samples: Array
    weights: Array
    truth: Array
    observed: Array
    warnings: tuple[str, ...]

    @property
    def mean(self) -> Array:
        return self.weights @ self.samples

    @property
    def sd(self) -> Array:
        return np.sqrt(self.weights @ (self.samples - self.mean) ** 2)

    @property
    def effective_samples(self) -> float:
        return float(1 / (self.weights**2).sum())

    def resampled(self, count: int) -> Array:
        return resampled(self.samples, self.weights, count)


def resampled(samples: Array, weights: Array, count: int) -> Array:
    """Samples of equal weight."""
    return samples[np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)]


def log_likelihood(scenario: Scenario, design: Array, observed: Array, data: Array) -> Array:
    """Up to a constant, for noise-free `data` (receivers, samples)."""
    residuals = (observed[:, None] - data) / scenario.noise_at(design)[:, None]
    return NOISE_SHAPES[scenario.noise_shape].log_density(residuals).sum(axis=0)


def normalised(log_weights: Array) -> Array:
    weights = np.exp(np.maximum(log_weights - log_weights.max(), -600))
    return weights / weights.sum()


def simulated(scenario: Scenario, design: Sequence[float], truth: Any, seed: int) -> tuple[Array, Array]:
    """All the true parameters, and a survey's data. With None, the truth is drawn from the prior."""
    positions = np.array(design, float)
    model = scenario.parameters(64, seed, fresh=True)[0] if truth is None else scenario.true_model(truth)
    # Not `simulate`, whose float32 is too coarse for the very least noise.
    scenario.require_finite(exact := scenario.forward(model[None], positions)[:, 0] if len(design) else positions)
    # A receiver keeps its noise when others are added after it.
    noise = NOISE_SHAPES[scenario.noise_shape].sample(generator(seed, "survey"), len(design))
    return model, exact + scenario.noise_at(positions) * noise


def _of_particles(found: Particles, truth: Array, observed: Array) -> Posterior:
    """Without the first of them, which is the truth."""
    return Posterior(found.parameters[0, 1:], normalised(np.log(found.weights[0, 1:] + 1e-300)), truth, observed, ())


def _rough(result: Posterior) -> tuple[str, ...]:
    return (
        f"Only about {result.effective_samples:.0f} samples fit this survey's data, so its posterior is rough. "
        "The noise is very small, or the truth is one that the prior hardly expects.",
    ) * (result.effective_samples < TOO_FEW)


def given(
    scenario: Scenario, design: Sequence[float], truth: Array, observed: Array, samples: int, seed: int
) -> Posterior:
    """By weighting the prior while that will do, and else by particles."""
    table = scenario.table([design], samples, seed)
    weights = normalised(log_likelihood(scenario, np.array(design, float), observed, table.data))
    result = Posterior(prior := scenario.parameters(samples, seed), weights, truth, observed, ())
    if result.effective_samples < ENOUGH and table.refinable:
        experiment = Experiment(table, list(range(len(design))), seed)
        # The truth is no particle here. It only shows whether the search has missed a mode. A truth far
        # outside the prior would go on to the last round, which takes longer than a slider can wait.
        [found] = draw(
            experiment, experiment.frame(1), (observed / table.noise)[None], PARTICLES, truth[None], rounds=2
        )
        own = _of_particles(found, truth, observed)
        result = own if found.hinted or own.effective_samples > result.effective_samples else result
    if not (warnings := list(_rough(result))) and any(
        abs(truth[at] - result.mean[at]) > 4 * result.sd[at]
        and not prior[:, at].min() <= truth[at] <= prior[:, at].max()
        for _, _, at in scenario.quantities
    ):
        warnings.append("This truth is one that the prior hardly expects, so the posterior misses it.")
    return replace(result, warnings=tuple(warnings))


def _located(scenario: Scenario, design: Sequence[Position], truth: Any, samples: int, seed: int) -> Posterior:
    """`observed` is (phases, stations), in seconds after the origin time, and NaN where a station is silent."""
    from bedcore.estimators.arrivals.surveys import Surveys  # The other scenarios start without it.

    table = scenario.table([design], samples, seed)
    assert isinstance(table, Arrivals)
    event = scenario.parameters(64, seed, fresh=True)[:1] if truth is None else scenario.true_model(truth)[None]
    surveys = Surveys(table, list(range(len(design))), seed)
    heard, times = table.heard(event, surveys.rows), table.arrivals(event, surveys.rows)[0, :, 0]
    if not surveys.informative(event)[0]:
        silence = ("Too few stations pick this event to say anything of where it is.",) * bool(design)
        return Posterior(table.events, np.full(samples, 1 / samples), event[0], np.where(heard, times, np.nan), silence)
    [found] = draw(surveys, surveys.frame(1), surveys.simulate(event), PARTICLES, event, rounds=2)
    result = _of_particles(found, event[0], np.where(heard, surveys.picked[0], np.nan))
    return replace(result, warnings=_rough(result))


def posterior(scenario: Scenario, design: Sequence[float], truth: Any, samples: int, seed: int) -> Posterior:
    """After a survey simulated at `truth`."""
    if scenario.on_map:
        return _located(scenario, design, truth, samples, seed)
    return given(scenario, design, *simulated(scenario, design, truth, seed), samples, seed)
