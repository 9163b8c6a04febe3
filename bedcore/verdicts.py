"""How accurate a design is on average, in the user's units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position, generator
from bedcore.arrivals import Arrivals
from bedcore.errors import InputError
from bedcore.estimators.draws import error_scatter, surveys_with_tails
from bedcore.estimators.kernels import LANES, crowding, posterior_weights
from bedcore.estimators.particles.assessment import assess
from bedcore.plan import Method
from bedcore.scenarios.base import Scenario
from bedcore.table import Table

SURVEYS = (256, 1024)
"""Simulated for an average error. The second count is for when the first leaves more than `FINE` of scatter."""
FINE, ROUGH, TOO_SCATTERED = 0.025, 0.04, 0.1
"""Standard errors of an error, as shares of it."""
MAX_CROWDING = 0.03
"""One over the samples that carry a survey's weight. Weighting the prior understates a variance by about this share."""


@dataclass(frozen=True)
class Accuracy:
    """Averages over the surveys that the prior expects."""

    errors: tuple[float, ...]
    """The root-mean-square error of the posterior mean, for each of the scenario's `asked` quantities."""
    chance: float | None
    """Of a right answer, for a yes/no question."""
    warnings: tuple[str, ...] = ()
    reliable: bool = True
    """False if one of the warnings is that these figures could not be computed well."""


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


def _by_weighting(
    scenario: Scenario, table: Table, parameters: Array, count: int, seed: int
) -> tuple[Accuracy, float, float]:
    """With its scatter, and its crowding: over all surveys, or over those that make the error, whichever is worse."""
    under, data = accuracy_under(scenario, parameters), table.in_noise_units(np.arange(len(table.data)))
    quantities = parameters[:, [quantity.column for quantity in scenario.asked]]
    truths, noise, shares = surveys_with_tails(data, quantities, count, table.noise_shape, generator(seed, "accuracy"))
    observed, tiles, crowded = (data[:, truths] + noise).astype(np.float32), [], []
    for start in progress.each(range(0, len(truths), LANES), "Averaging the error over surveys"):
        weights = posterior_weights(data, observed[:, start : start + LANES].copy(), float(table.noise_shape.freedom))
        tiles.append(under(weights) * shares[start : start + LANES])
        crowded.append(crowding(weights))
        if np.mean(crowded) > 10 * MAX_CROWDING and table.refinable:
            return Accuracy((), None), 0, 1
    variances = np.hstack(tiles)[:-1]
    worst = max(np.average(np.hstack(crowded), weights=each + 1e-300) for each in (shares, *variances))
    return average_accuracy(scenario, tiles), error_scatter(variances), float(worst)


def _scattered(scatter: float, chance: float | None) -> list[str]:
    warning = f"A few rare surveys make most of the error, so it is only good to about {2 * scatter:.0%}."
    return [warning] * (scatter > TOO_SCATTERED and chance is None)


def _of_network(scenario: Scenario, table: Arrivals, seed: int) -> Accuracy:
    from bedcore.estimators.arrivals import surveys  # The other scenarios start without it.

    found = surveys.assess(table, rows := list(range(len(table.places))), seed)
    errors = {"epicentre": float(np.hypot(*found.errors[:2])), "depth": float(found.errors[2])}
    doubts = [*found.warnings, *_scattered(found.error_scatter, found.chance)]
    asked = tuple(errors[quantity.name] for quantity in scenario.asked)
    return Accuracy(asked, found.chance, (*scenario.notes, *surveys.silence(table, rows), *doubts), not doubts)


def accuracy(scenario: Scenario, method: Method, design: Sequence[float], factors: Array | float = 1) -> Accuracy:
    """By weighting the referee's samples while that will do, and else by particles. With no receivers, the prior's."""
    require_quantities(scenario)
    table = referee_table(scenario, method, sorted(design) if np.ndim(factors) == 0 else design, factors)
    if isinstance(table, Arrivals):
        return _of_network(scenario, table, method.seed)
    parameters = scenario.parameters(table.samples, method.seed, fresh=True)
    if not len(design):
        before = average_accuracy(scenario, [accuracy_under(scenario, parameters)(np.ones((table.samples, 1)))])
        return replace(before, warnings=scenario.notes)
    for count in SURVEYS:
        result, scatter, crowded = _by_weighting(scenario, table, parameters, count, method.seed)
        if scatter < FINE or crowded > MAX_CROWDING:
            break
    doubts = []
    if (crowded > MAX_CROWDING or scatter > ROUGH) and table.refinable:
        found = assess(table, list(range(len(design))), method.seed)
        result, scatter, doubts = (
            Accuracy(tuple(found.errors.tolist()), found.chance),
            found.error_scatter,
            [*found.warnings],
        )
    elif crowded > MAX_CROWDING:
        doubts.append(
            f"Only about {1 / crowded:.0f} samples carry a survey's weight, and this prior has no density to draw "
            "more from. So the errors are unreliable, and read too small."
        )
    doubts += _scattered(scatter, result.chance)
    return replace(result, warnings=(*scenario.notes, *doubts), reliable=not doubts)


@dataclass(frozen=True)
class Verdict:
    """A design's worth: the referee's nats and the accuracy, with the plan's existing receivers included."""

    design: tuple[Position, ...]
    score: estimate.Estimate
    accuracy: Accuracy


def verdict(scenario: Scenario, method: Method, existing: Sequence[float], design: Sequence[float]) -> Verdict:
    whole = [*existing, *design]
    return Verdict(tuple(design), estimate.referee(scenario, method, whole), accuracy(scenario, method, whole))
