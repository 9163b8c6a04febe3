"""How accurate a design is on average, in the user's units."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position, generator
from bedcore.caveats import Caveat, Concern
from bedcore.errors import InputError
from bedcore.estimators import yes_no
from bedcore.estimators.draws import error_scatter, surveys_with_tails
from bedcore.estimators.kernels import LANES, inverse_ess, posterior_weights
from bedcore.estimators.particles import tails
from bedcore.estimators.particles.assessment import WHY_LOST, WIDEST_GAP, assess
from bedcore.estimators.quadrature import condensed
from bedcore.estimators.refining import GROWTH
from bedcore.plan import Method, Plan
from bedcore.problems.experiment import Experiment
from bedcore.problems.problem import Problem
from bedcore.runtime.memo import Memo

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

SURVEYS = (256, 1024, 4096)
"""Simulated in turn.

Errors stop at the second count or when `FINE`, and a chance when it is `FINE_CHANCE`.
"""
FINE_CHANCE = 0.003
"""A standard error."""
FINE, ROUGH, TOO_SCATTERED = 0.025, 0.04, 0.1
"""Standard errors of an error, as shares of it.

Past the second particles take over, and past the third it warns.
"""
MAX_INVERSE_ESS = 0.03
"""One over a survey's effective sample size.

Weighting the prior understates a variance by about this share.
"""
_accuracies = Memo(megabytes=4)


@dataclass(frozen=True)
class Accuracy:
    """Averages over the surveys that the prior expects."""

    errors: tuple[float, ...]
    """The root-mean-square error of the posterior mean, for each of the scenario's `asked`
    quantities.
    """
    chance: float | None
    """Of a right answer, for a yes/no question."""
    warnings: tuple[Caveat, ...] = ()
    reliable: bool = True
    """False if one of the warnings is that these figures could not be computed well."""
    chance_stderr: float | None = None
    """The standard error of the `chance`."""
    typical_errors: tuple[float, ...] | None = None
    """The miss that half of the surveys stay within, for each quantity. It is given only if the
    prior's far tail decides one of the `errors`, and is then the figure to quote.
    """
    guessing: Accuracy | None = field(default=None, compare=False, repr=False)
    """For a yes/no question: the accuracy with no receiver, which is a chance's yardstick."""

    @property
    def facts(self) -> dict[str, Any]:
        """What a scenario's own kind of accuracy adds to these fields, by the names that
        users see.
        """
        return {}

    def in_context(self, plan: Plan, design: tuple[Position, ...]) -> Self:
        """With whatever else a report on this `design` needs.

        Only a scenario's own kind of accuracy needs any.
        """
        return self

    def as_json(self, plan: Plan, design: tuple[Position, ...]) -> dict[str, Any]:
        """The keys that a command prints of it."""
        keys: dict[str, Any] = {"errors": self.errors}
        if self.chance is not None:
            keys |= {"chance": self.chance, "chance_stderr": self.chance_stderr}
        if self.typical_errors:
            keys["typical_errors"] = self.typical_errors
        return keys


class _Measured(NamedTuple):
    accuracy: Accuracy
    scatter: float = 0.0
    """The largest standard error of the errors, as a share of each."""
    inverse_ess: float = 0.0
    gap: float = 0.0
    """Between the high and the low reading of the chance."""


def _per_quantity(problem: Problem, variances: Sequence[float]) -> tuple[float, ...]:
    """The error of each asked quantity, from the mean variance of each of the `asked_columns`."""
    of_column = dict(zip(problem.asked_columns, variances, strict=True))
    return tuple(
        math.sqrt(sum(of_column[column] for column in each.columns)) for each in problem.asked
    )


def accuracy_under(experiment: Experiment) -> Callable[[Array], Array]:
    """From weights (samples, lanes) to rows of lanes: each asked column's variance, then the chance
    to be right.
    """
    values = experiment.problem.asked_values(experiment.parameters)
    ones = np.ones((experiment.samples, 1))
    values = values - values.mean(axis=0)
    is_yes = (
        experiment.question.answer(experiment.parameters)
        if experiment.question.kind == "yes-no"
        else ones
    )
    terms = np.hstack([values, values**2, is_yes, ones]).T

    def under(weights: Array) -> Array:
        sums = terms @ weights
        means, mean_squares = np.split(sums[:-2] / sums[-1], 2)
        yes = sums[-2] / sums[-1]
        return np.vstack([np.maximum(mean_squares - means**2, 0), np.maximum(yes, 1 - yes)])

    return under


def referee_experiment(
    scenario: Scenario, method: Method, design: Sequence[Position], factors: Array | float = 1
) -> Experiment:
    """A design's rows on the referee's samples, with each receiver's noise multiplied by its
    factor.
    """
    samples = estimate.referee_method(scenario, method).samples_for(scenario)
    experiment = scenario.experiment([design], samples, method.seed, fresh=True)
    return experiment.noisier(
        np.repeat(factors, scenario.make_space().sizes(design)) if np.ndim(factors) else factors
    )


def require_quantities(scenario: Scenario) -> None:
    """Refuses a scenario whose parameters have no names."""
    if not scenario.quantities:
        raise InputError(
            "A table of arrays has no named quantities, so it has no error in their units."
        )


def _with_chance(errors: tuple[float, ...], chance: yes_no.Chance | None) -> Accuracy:
    return (
        Accuracy(errors, chance.value, chance_stderr=chance.stderr)
        if chance
        else Accuracy(errors, None)
    )


def _before_survey(experiment: Experiment) -> _Measured:
    problem = experiment.problem
    variances = problem.asked_values(experiment.parameters).var(axis=0)
    chance = (
        yes_no.by_guessing(problem.chance_of_yes) if problem.question.kind == "yes-no" else None
    )
    return _Measured(_with_chance(_per_quantity(problem, variances.tolist()), chance))


def _by_weighting(experiment: Experiment, count: int) -> _Measured:
    """The fast path for a plain sensor: `count` surveys, each of which weights the table's
    samples.
    """
    table, problem = experiment.table, experiment.problem
    assert table
    under = accuracy_under(experiment)
    data = condensed(table, experiment.rows)
    asked = problem.asked_values(experiment.parameters)
    rng = generator(experiment.seed, "accuracy")
    surveys = surveys_with_tails(data, asked, count, table.noise_shape, rng)
    observed = surveys.observed(data)
    parts = []
    inverse_sizes = []
    tallies = []
    is_yes = table.target[:, 0].astype(np.float32) if table.kind == "yes-no" else None
    for start in progress.each(
        range(0, len(surveys.truths), LANES), "Averaging the error over surveys"
    ):
        weights = posterior_weights(
            data, observed[:, start : start + LANES].copy(), float(table.noise_shape.freedom)
        )
        parts.append(under(weights)[:-1] * surveys.weights[start : start + LANES])
        inverse_sizes.append(inverse_ess(weights))
        if is_yes is not None:
            tallies.append(yes_no.tally(weights.T, is_yes))
        if np.mean(inverse_sizes) > 10 * MAX_INVERSE_ESS:  # No need to go on.
            return _Measured(Accuracy((), None), inverse_ess=1)
    variances = np.hstack(parts)
    chance = None
    if is_yes is not None:
        joined = np.concatenate(tallies)
        # On average the posterior is the prior.
        control = yes_no.chance_of_yes(joined) - problem.chance_of_yes
        chance = yes_no.right_answers(joined, surveys.weights, problem.chance_of_yes, control)
    # Over all surveys, or over those that make an error, whichever is worse.
    worst = max(
        np.average(np.hstack(inverse_sizes), weights=each + 1e-300)
        for each in (surveys.weights, *variances)
    )
    found = _with_chance(_per_quantity(problem, variances.mean(axis=1).tolist()), chance)
    return _Measured(found, error_scatter(variances), float(worst), chance.gap if chance else 0)


def _by_particles(experiment: Experiment) -> _Measured:
    found = assess(experiment, experiment.rows, experiment.seed)
    if found.lost:
        raise InputError(WHY_LOST)
    errors = _per_quantity(experiment.problem, found.squared_errors.tolist())
    return _Measured(_with_chance(errors, found.chance), found.error_scatter)


def _measured(experiment: Experiment) -> _Measured:
    """By weighting the prior's samples while that will do, and else by particles or by more
    samples.
    """
    if not experiment.rows:
        return _before_survey(experiment)
    if not experiment.table:
        return _by_particles(experiment)
    for count in SURVEYS:
        found = _by_weighting(experiment, count)
        are_too_few = found.inverse_ess > MAX_INVERSE_ESS or found.gap > WIDEST_GAP
        has_errors = found.scatter < FINE or count > SURVEYS[0]
        if are_too_few or (has_errors and (found.accuracy.chance_stderr or 0) < FINE_CHANCE):
            break
    if (are_too_few or found.scatter > ROUGH) and experiment.refinable:
        return _by_particles(experiment)
    if not are_too_few:
        return found
    samples = min(GROWTH * experiment.samples, experiment.most_samples(len(experiment.rows)))
    if samples <= experiment.samples:
        raise InputError(
            f"These posteriors are too narrow for {experiment.samples:,} samples of the prior, and "
            "it has no density from which to draw others. Give the parameters continuous "
            "distributions, or the scenario a log_prior, or raise the noise."
        )
    return _measured(experiment.with_samples(samples, [experiment.rows]))


def _with_tails(experiment: Experiment, found: _Measured) -> _Measured:
    """The errors are measured again if the prior has a tail that its samples do not reach."""
    problem = experiment.problem
    heaviest = tails.tail_shares(problem).max()
    if heaviest < tails.HEAVY or not experiment.refinable:
        return found
    errors = tails.after_survey(experiment) if experiment.rows else tails.before_survey(problem)
    typical = (
        _per_quantity(problem, (errors.typical**2).tolist()) if heaviest > tails.DECISIVE else None
    )
    return _Measured(
        replace(
            found.accuracy,
            errors=_per_quantity(problem, errors.squared.tolist()),
            typical_errors=typical,
        )
    )


def _of_experiment(scenario: Scenario, experiment: Experiment) -> Accuracy:
    found = _with_tails(experiment, _measured(experiment))
    warnings = [*scenario.notes, *experiment.sensor.doubts(experiment.places)]
    is_reliable = found.scatter <= TOO_SCATTERED or found.accuracy.chance is not None
    if not is_reliable:
        finding = (
            "A few rare surveys make most of the error, so it is only good to about "
            f"{2 * found.scatter:.0%}."
        )
        warnings.append(Caveat(finding, concern=Concern.METHOD, topic="rare surveys"))
    return replace(
        found.accuracy, warnings=scenario.vocabulary.worded(warnings), reliable=is_reliable
    )


def expected_errors(scenario: Scenario, method: Method, receivers: Sequence[Position]) -> Accuracy:
    """Of all these `receivers` together, on the referee's samples.

    With none, they are the prior's.
    """
    require_quantities(scenario)
    in_order = tuple(sorted(receivers))

    def compute() -> Accuracy:
        found = _of_experiment(scenario, referee_experiment(scenario, method, in_order))
        if found.chance is None or not in_order:
            return found
        return replace(found, guessing=expected_errors(scenario, method, ()))

    return _accuracies.get((scenario, estimate.referee_method(scenario, method), in_order), compute)


def errors_with_noise(
    scenario: Scenario, method: Method, receivers: Sequence[Position], factors: Array
) -> Accuracy:
    """As `expected_errors`, with each receiver's noise multiplied by its factor."""
    require_quantities(scenario)
    return _of_experiment(scenario, referee_experiment(scenario, method, receivers, factors))
