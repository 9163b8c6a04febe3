"""What one survey would show, and how accurate a design is on average, in the user's units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, generator
from bedcore.errors import InputError
from bedcore.estimators.draws import stratified_draws
from bedcore.estimators.kernels import LANES, posterior_weights
from bedcore.noise import NOISE_SHAPES
from bedcore.plan import Method
from bedcore.scenarios.base import Scenario
from bedcore.table import Table

SAMPLES = 16_384
SURVEYS = 256
"""Simulated for an average error, which is then good to about 2%."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Prior samples, (samples, parameters), with the weights that the observed data give them."""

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


def log_likelihood(scenario: Scenario, design: Array, observed: Array, data: Array) -> Array:
    """Up to a constant, for noise-free `data` (receivers, samples)."""
    residuals = (observed[:, None] - data) / scenario.noise_at(design)[:, None]
    return NOISE_SHAPES[scenario.noise_shape].log_density(residuals).sum(axis=0)


def normalised(log_weights: Array) -> Array:
    weights = np.exp(np.maximum(log_weights - log_weights.max(), -600))
    return weights / weights.sum()


def posterior(scenario: Scenario, design: Sequence[float], truth: Any, samples: int, seed: int) -> Posterior:
    """After a survey simulated at `truth`. With None, the truth is drawn from the prior."""
    positions, parameters = np.array(design, float), scenario.parameters(samples, seed)
    model = scenario.parameters(64, seed, fresh=True)[0] if truth is None else scenario.true_model(truth)
    # A receiver keeps its noise when others are added after it.
    noise = NOISE_SHAPES[scenario.noise_shape].sample(generator(seed, "survey"), len(positions))
    observed = scenario.simulate(model[None], positions)[:, 0] + scenario.noise_at(positions) * noise
    weights = normalised(log_likelihood(scenario, positions, observed, scenario.table([positions], samples, seed).data))
    effective = 1 / (weights**2).sum()
    warning = (
        f"Only about {effective:.0f} of the {samples:,} prior samples fit these data, so the posterior is rough. "
        "The noise is very small, or the truth is one that the prior hardly expects."
    )
    return Posterior(parameters, weights, model, observed, (warning,) if effective < 20 else ())


@dataclass(frozen=True)
class Accuracy:
    """Averages over the surveys that the prior expects."""

    errors: tuple[float, ...]
    """The root-mean-square error of the posterior mean, for each of the scenario's `asked` quantities."""
    chance: float | None
    """Of a right answer, for a yes/no question."""


def accuracy_under(scenario: Scenario, parameters: Array) -> Callable[[Array], Array]:
    """From weights (samples, lanes) to each asked quantity's variance, and then the chance of a right yes or no."""
    values = parameters[:, [quantity.column for quantity in scenario.asked]]
    values, ones = values - values.mean(axis=0), np.ones((len(values), 1))
    terms = np.hstack([values, values**2, scenario.target(parameters) if scenario.kind == "yes-no" else ones, ones]).T

    def under(weights: Array) -> Array:
        sums = terms @ weights
        (means, squares), yes = np.split(sums[:-2] / sums[-1], 2), sums[-2] / sums[-1]
        return np.vstack([np.maximum(squares - means**2, 0), np.maximum(yes, 1 - yes)])

    return under


def average_accuracy(scenario: Scenario, tiles: list[Array]) -> Accuracy:
    *variances, chance = np.hstack(tiles).mean(axis=1).tolist()
    return Accuracy(tuple(variance**0.5 for variance in variances), chance if scenario.kind == "yes-no" else None)


def referee_table(scenario: Scenario, method: Method, design: Sequence[float], factors: Array | float = 1) -> Table:
    """A design's rows on the referee's samples, with each receiver's noise multiplied by its factor."""
    table = scenario.table([design], estimate.referee_method(scenario, method).samples_for(scenario), method.seed, True)
    return replace(table, noise=table.noise * factors)


def require_quantities(scenario: Scenario) -> None:
    if not scenario.quantities:
        raise InputError("A table of arrays has no named quantities, so it has no error in their units.")


def accuracy(scenario: Scenario, method: Method, design: Sequence[float], factors: Array | float = 1) -> Accuracy:
    """With no receivers, that of the prior."""
    require_quantities(scenario)
    table = referee_table(scenario, method, sorted(design) if np.ndim(factors) == 0 else design, factors)
    under = accuracy_under(scenario, scenario.parameters(table.samples, method.seed, fresh=True))
    if not len(design):
        return average_accuracy(scenario, [under(np.ones((table.samples, 1)))])
    data = table.in_noise_units(np.arange(len(design)))
    observed = stratified_draws(data, SURVEYS, table.noise_shape, generator(method.seed, "accuracy"))
    tiles = []
    for start in progress.each(range(0, SURVEYS, LANES), "Averaging the error over surveys"):
        weights = posterior_weights(data, observed[:, start : start + LANES].copy(), float(table.noise_shape.freedom))
        tiles.append(under(weights))
    return average_accuracy(scenario, tiles)


@dataclass(frozen=True)
class Verdict:
    """A design's worth: the referee's nats and the accuracy, with the plan's existing receivers included."""

    design: tuple[float, ...]
    score: estimate.Estimate
    accuracy: Accuracy


def verdict(scenario: Scenario, method: Method, existing: Sequence[float], design: Sequence[float]) -> Verdict:
    whole = [*existing, *design]
    return Verdict(tuple(design), estimate.referee(scenario, method, whole), accuracy(scenario, method, whole))
