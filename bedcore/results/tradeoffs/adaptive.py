"""Plan it all now, or learn as we go?

An adaptive survey places each receiver given the data so far.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from bedcore import progress
from bedcore.arrays import Array, Position, generator
from bedcore.errors import InputError
from bedcore.estimators import laplace, quadrature
from bedcore.estimators.kernels import LANES, inverse_ess, posterior_weights
from bedcore.estimators.particles.drawing import draw
from bedcore.estimators.particles.outcomes import Columns, in_order, outcomes
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import Surveys
from bedcore.optimisers import optimised
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Method, Plan
from bedcore.problems.experiment import Experiment
from bedcore.problems.question import binary_entropy
from bedcore.results.accuracy import MAX_INVERSE_ESS, Accuracy, accuracy_under
from bedcore.results.posterior import Posterior, resampled
from bedcore.results.result import Result
from bedcore.results.solving import judge
from bedcore.results.tradeoffs.pairing import Doubts, changed
from bedcore.table import MIN_SAMPLES

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

SAMPLES, SURVEYS = 8192, 512
"""Of the prior, as for the referee; and simulated surveys, which hold the gain to about 0.02
nats.
"""
LINEARISED = 16
"""Samples of a posterior about which the physics is linearised.

They are close together, so few will do.
"""
ANSWER_BINS = 128
"""Equally likely classes of a continuous answer. They resolve up to about 3 nats."""

Strategy = Callable[[Array, Array], list[list[int]]]
"""Each survey's design, from its noise-free data (rows, surveys) and its errors (receivers,
surveys) in noise units.
"""


@dataclass(frozen=True)
class Comparison:
    """Both strategies on the same simulated surveys."""

    fixed: Result
    """The design that is planned in advance, as the referee scores it."""
    adaptive: Accuracy
    gain: float
    """Nats that the adaptive survey learns beyond the fixed design."""
    stderr: float
    surveys: int


class _Simulated(NamedTuple):
    """Each survey's outcome with the fixed design and with the strategy, and the nats that the
    strategy gains.
    """

    planned: Doubts
    adapted: Doubts
    gains: Array


def refusal(scenario: Scenario) -> str | None:
    """Why a survey of this scenario cannot adapt, or None if it can."""
    if scenario.make_sensor().can_be_read_in_turn:
        return None
    return (
        "These receivers share errors or an unknown origin time, or may be silent. They are in "
        "place together, as a network is before its events, so the survey cannot adapt one "
        "receiver at a time."
    )


def has_quadrature(scenario: Scenario) -> bool:
    """Whether a posterior's samples give each candidate's gain directly.

    If not, the gains are linearised.
    """
    return scenario.make_sensor().is_plain and not scenario.make_question().is_about_several


def _curve_given(scenario: Scenario, design: Sequence[Position], samples: Array) -> Array:
    """What each candidate would add to the `design`, whose data have left these equally likely
    `samples`.
    """
    if has_quadrature(scenario):
        experiment = Experiment.on_samples(scenario.problem, scenario.candidates, samples)
        return np.maximum(quadrature.gains(experiment, [], np.array(experiment.rows), Method()), 0)
    experiment = scenario.experiment([scenario.candidates, design], 512, 0)
    count = len(scenario.candidates)
    points = samples[:: max(len(samples) // LINEARISED, 1)]
    gains = laplace.by_block(
        experiment, experiment.rows[count:], np.arange(count), points, added=True
    ).mean(axis=0)
    # With an offset, a first reading adds nothing, and rounding should not rank that.
    return gains.round(9).clip(0)


def next_curve(plan: Plan, placed: Sequence[Position], so_far: Posterior) -> Array:
    """What each candidate would add to a survey under way."""
    return _curve_given(plan.scenario, [*plan.existing, *placed], so_far.resampled(SAMPLES))


def next_position(plan: Plan, placed: Sequence[Position], curve: Array) -> Position:
    """The peak of the `curve`, as far as the constraints allow with these receivers `placed`
    already.
    """
    constraints = replace(plan.constraints, existing=(*plan.constraints.existing, *placed))
    feasible = FeasibleSet(
        replace(plan, constraints=constraints, receivers=max(plan.receivers - len(placed), 1))
    )
    return feasible.design([feasible.best(curve, [])])[0]


def _indices(feasible: FeasibleSet, design: Sequence[Position]) -> list[int]:
    return [int(np.argmin(feasible.distances(point))) for point in feasible.space.flat(design)]


def _learned(labels: Array, weights: Array) -> Array:
    """Each lane's divergence of the answer's posterior from its prior.

    The `labels` are the samples' answers.
    """
    prior = np.bincount(labels) / len(labels)
    return np.array(
        [
            special.rel_entr(np.bincount(labels, lane) / lane.sum(dtype=float), prior).sum()
            for lane in weights.T
        ]
    )


class _Weighting:
    """Simulated surveys, whose posteriors are weights on the prior's samples.

    Data are in noise units.
    """

    def __init__(self, plan: Plan) -> None:
        scenario, seed = plan.scenario, plan.method.seed
        self.feasible = FeasibleSet(plan)
        groups = (self.feasible.positions, plan.existing)
        count = len(self.feasible.positions)
        self.experiment = scenario.experiment(groups, SAMPLES, seed)
        self.table = table = scenario.table(groups, SAMPLES, seed)
        self.clean = scenario.table(groups, SURVEYS, seed, fresh=True).data
        """The surveys' noise-free data in their own units, (rows, surveys)."""
        centre = table.data.mean(axis=1, keepdims=True)
        noise = table.noise[:, None].astype(np.float32)
        self._data, self._truths = (
            ((each - centre) / noise).astype(np.float32) for each in (table.data, self.clean)
        )
        self._existing = self.experiment.rows[count:]
        classes = [] if table.kind == "all" else table.classes
        self._binned = quadrature.BinnedData(self._data[:count], classes, table.noise_shape)
        receivers = len(self._existing) + plan.receivers
        self.errors = table.noise_shape.sample(generator(seed, "adaptive"), (receivers, SURVEYS))
        self.under = accuracy_under(self.experiment)
        self._has_every_case = len(np.unique(self.experiment.parameters, axis=0)) <= SAMPLES // 2
        """Whether the prior is so short a list that the samples hold it all.

        No posterior is then too narrow.
        """
        self.labels = self._labels()

    def _labels(self) -> Array:
        """Each sample's class of answer."""
        if self.table.kind == "all":
            return np.arange(SAMPLES)
        answers = self.table.target[:, 0]
        if self.table.kind == "yes-no" or self._has_every_case:
            return np.unique(answers, return_inverse=True)[1]
        return answers.argsort().argsort() * ANSWER_BINS // SAMPLES

    def has_too_few_samples(self, weights: Array, learned: Array) -> bool:
        """For posteriors with these `weights`, which have `learned` so many nats."""
        too_fine = self.table.kind == "continuous" and learned.mean() > np.log(ANSWER_BINS / 5)
        return not self._has_every_case and bool(
            too_fine or inverse_ess(weights).mean() > MAX_INVERSE_ESS
        )

    def doubts(self, parts: list[Array]) -> Doubts:
        """From the results of `under`, for all surveys."""
        *variances, right = np.hstack(parts)
        problem = self.experiment.problem
        of_column = dict(zip(problem.asked_columns, variances, strict=True))
        return Doubts(
            np.array([sum(of_column[at] for at in each.columns) for each in problem.asked]),
            1 - right,
        )

    def weights(self, designs: list[list[int]], surveys: Array) -> Array:
        """(samples, LANES): the posterior of each of these surveys, after its own design."""
        weights = np.ones((SAMPLES, LANES), np.float32)
        freedom = float(self.table.noise_shape.freedom)
        for design in dict.fromkeys(map(tuple, designs)):
            rows = [*self._existing, *design]
            lanes = [tuple(each) == design for each in designs]
            observed = np.ascontiguousarray(
                self._truths[rows][:, surveys] + self.errors[: len(rows), surveys]
            )
            weights[:, lanes] = posterior_weights(self._data[rows], observed, freedom)[:, lanes]
        return weights

    def greedy(self, surveys: Array) -> list[list[int]]:
        """Each survey's design, if every receiver goes where it adds most given the data so far."""
        designs: list[list[int]] = [[] for _ in surveys]
        for _ in progress.each(range(self.feasible.receivers)):
            gains = self._binned.gains(self.weights(designs, surveys))[1]
            for design, curve in zip(designs, gains.T, strict=True):
                design.append(self.feasible.best(curve, design))
        return designs


def _by_weighting(
    plan: Plan, fixed: Sequence[Position], strategy: Strategy | None
) -> _Simulated | None:
    """None as soon as the prior's samples prove too few, if there is a better way."""
    simulation = _Weighting(plan)
    fixed_design = _indices(simulation.feasible, fixed)
    planned_parts = []
    adapted_parts = []
    gains = []
    for surveys in progress.each(np.arange(SURVEYS).reshape(-1, LANES)):
        if strategy:
            designs = strategy(simulation.clean[:, surveys], simulation.errors[:, surveys])
        else:
            designs = simulation.greedy(surveys)
        planned = simulation.weights([fixed_design] * LANES, surveys)
        adapted = simulation.weights(designs, surveys)
        planned_parts.append(simulation.under(planned))
        adapted_parts.append(simulation.under(adapted))
        learned = _learned(simulation.labels, adapted)
        gains.append(learned - _learned(simulation.labels, planned))
        if len(gains) == 1 and simulation.has_too_few_samples(adapted, learned):
            if simulation.experiment.refinable:
                return None
            raise InputError(
                "An adaptive survey narrows this prior down to too few of its samples, and it has "
                "no density from which to draw others. Give the parameters continuous "
                "distributions, raise the noise, or use fewer receivers."
            )
    return _Simulated(
        simulation.doubts(planned_parts), simulation.doubts(adapted_parts), np.hstack(gains)
    )


class _Particles:
    """Simulated surveys that each draw particles of their own. That is slow, so there are fewer."""

    def __init__(self, plan: Plan) -> None:
        self._scenario = plan.scenario
        self._seed = plan.method.seed
        self.feasible = FeasibleSet(plan)
        self.count, self.groups = (
            int(np.clip(768 // plan.receivers, 64, 256)),
            (self.feasible.positions, plan.existing),
        )
        self._experiment = self._scenario.experiment(self.groups, MIN_SAMPLES, self._seed)
        self._truths = self._scenario.parameters(self.count, self._seed, fresh=True)
        self._existing = self._experiment.rows[len(self.feasible.positions) :]
        self._already = plan.existing
        shape = (
            self.count,
            len(self._existing) + plan.receivers,
            len(self._experiment.sensor.channels),
        )
        self.errors = self._experiment.noise_shape.sample(generator(self._seed, "adaptive"), shape)

    def _grouped(self, designs: list[list[int]]) -> Iterator[tuple[Sampler, Array, Surveys]]:
        """For each distinct design: its sampler, which surveys have it, and their data."""
        for design in progress.each(dict.fromkeys(map(tuple, designs))):
            rows = [*self._existing, *design]
            which = np.flatnonzero([tuple(each) == design for each in designs])
            sampler = Sampler(self._experiment, rows, self._seed, stream=str(design))
            errors = (
                self.errors[which, : len(rows)].swapaxes(1, 2).reshape(len(which), -1).astype(float)
            )
            yield (
                sampler,
                which,
                Surveys.simulated(self._experiment, rows, self._truths[which], errors),
            )

    def outcomes(self, designs: list[list[int]]) -> Columns:
        """Of each survey, with its own design."""
        groups = self._grouped(designs)
        return in_order(
            outcomes(sampler, surveys, 256) | {"survey": which}
            for sampler, which, surveys in groups
        )

    def greedy(self, planned: list[int]) -> list[list[int]]:
        """Each survey's design, if every receiver goes where it adds most given the data so far.

        If one reading alone says nothing, it starts where the `planned` design does.
        """
        first = []
        if not self._existing:  # With no data yet, all surveys make the same choice.
            curve = _curve_given(self._scenario, (), self._scenario.parameters(SAMPLES, self._seed))
            first.append(self.feasible.best(curve, []) if curve.any() else planned[0])
        designs = [first.copy() for _ in range(self.count)]
        for _ in progress.each(range(self.feasible.receivers - len(first))):
            for sampler, which, surveys in self._grouped([design.copy() for design in designs]):
                for batch in draw(sampler, surveys, 512, with_truth=False):
                    for survey, points, weights in zip(
                        which[batch.surveys], batch.parameters, batch.weights, strict=True
                    ):
                        so_far = [*self._already, *self.feasible.design(designs[survey])]
                        curve = _curve_given(
                            self._scenario, so_far, resampled(points, weights, 512)
                        )
                        designs[survey].append(self.feasible.best(curve, designs[survey]))
        return designs


def _by_particles(plan: Plan, fixed: Sequence[Position], strategy: Strategy | None) -> _Simulated:
    scenario = plan.scenario
    simulation = _Particles(plan)
    fixed_design = _indices(simulation.feasible, fixed)
    with progress.span(0, 0.85):
        if strategy:
            clean = scenario.table(
                simulation.groups, simulation.count, plan.method.seed, fresh=True
            ).data
            designs = strategy(clean, simulation.errors[..., 0].T)
        else:
            designs = simulation.greedy(fixed_design)
    with progress.span(0.85, 1):
        planned = simulation.outcomes([fixed_design] * simulation.count)
        adapted = simulation.outcomes(designs)

    def doubts(found: Columns) -> Doubts:
        variances = np.array(
            [found["variances"][:, each.columns].sum(axis=1) for each in scenario.asked]
        )
        yes = found["yes"] if scenario.kind == "yes-no" else np.zeros(simulation.count)
        return Doubts(variances, np.minimum(yes, 1 - yes))

    # The log density at a true answer scatters by half of its squared score, which the control
    # holds.
    held = len(scenario.make_question().columns) if scenario.kind == "continuous" else 0
    luck = 0.5 * held * (adapted["control"] - planned["control"])
    return _Simulated(doubts(planned), doubts(adapted), adapted["gain"] - planned["gain"] + luck)


def compare(plan: Plan, strategy: Strategy | None = None) -> Comparison:
    """A strategy, by default the greedy one, against the best fixed design that exchange finds."""
    scenario = plan.scenario
    if reason := refusal(scenario):
        raise InputError(reason)
    searching = replace(plan.by_referee, optimiser="exchange")
    with progress.span(0, 0.4):
        fixed = judge(plan, optimised(searching).design)
    with progress.span(0.4, 1, "Simulating adaptive surveys"):
        weighted = (
            _by_weighting(searching, fixed.design, strategy) if has_quadrature(scenario) else None
        )
        planned, adapted, gains = weighted or _by_particles(searching, fixed.design, strategy)
    adaptive = changed(fixed.accuracy, scenario.assess(plan.method, ()), planned, adapted)
    # The sum of two estimates may stray past what any survey can gain.
    most = (
        float(binary_entropy(scenario.problem.chance_of_yes))
        if scenario.kind == "yes-no"
        else np.inf
    )
    gain = np.clip(gains.mean(), -fixed.score.eig, max(most - fixed.score.eig, 0))
    stderr = gains.std(ddof=1) / np.sqrt(len(gains))
    return Comparison(fixed, adaptive, float(gain), float(stderr), len(gains))
