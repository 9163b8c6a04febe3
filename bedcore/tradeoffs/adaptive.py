"""Plan it all now, or learn as we go? An adaptive survey places each receiver given the data so far."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators import quadrature
from bedcore.estimators.kernels import LANES, crowding, posterior_weights
from bedcore.estimators.particles.assessment import Columns, in_order, survey_columns
from bedcore.estimators.particles.experiment import Experiment
from bedcore.estimators.particles.sampling import draw
from bedcore.estimators.quadrature import Gains
from bedcore.noise import NOISE_SHAPES
from bedcore.optimisers import find_design
from bedcore.optimisers.room import Room
from bedcore.plan import Method, Plan
from bedcore.posterior import Posterior, resampled
from bedcore.scenarios.base import Scenario
from bedcore.table import MIN_SAMPLES, Table
from bedcore.verdicts import MAX_CROWDING, Accuracy, Verdict, accuracy_under, average_accuracy, verdict

SAMPLES, SURVEYS, ANSWER_BINS = 8192, 512, 128

Strategy = Callable[[Array, Array], list[list[int]]]
"""Each survey's design, from its noise-free data (rows, surveys) and its errors (receivers, surveys) in noise units."""


@dataclass(frozen=True)
class Comparison:
    """Both strategies on the same simulated surveys."""

    fixed: Verdict
    adaptive: Accuracy
    gain: float
    """Nats that the adaptive survey learns beyond the fixed design."""
    stderr: float
    surveys: int
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, fixed: Verdict, adaptive: Accuracy, gains: Array, warnings: tuple[str, ...]) -> Self:
        return cls(
            fixed, adaptive, float(gains.mean()), float(gains.std(ddof=1) / np.sqrt(len(gains))), len(gains), warnings
        )


def _curve_given(scenario: Scenario, samples: Array) -> Array:
    """What each candidate would add if equally likely `samples` were the prior."""
    positions, shape = scenario.candidates, NOISE_SHAPES[scenario.noise_shape]
    table = Table(
        scenario.simulate(samples, positions),
        scenario.noise_at(positions),
        scenario.target(samples),
        scenario.kind,
        shape,
    )
    return np.maximum(quadrature.gains(table, [], np.arange(len(positions)), Method()), 0)


def next_curve(plan: Plan, so_far: Posterior) -> Array:
    """What each candidate would add to a survey under way."""
    return _curve_given(plan.scenario, so_far.resampled(SAMPLES))


def next_position(plan: Plan, placed: Sequence[float], curve: Array) -> float:
    constraints = replace(plan.constraints, existing=(*plan.constraints.existing, *placed))
    room = Room(replace(plan, constraints=constraints, receivers=max(plan.receivers - len(placed), 1)))
    return float(room.positions[room.best(curve, [])])


def _learned(table: Table, weights: Array) -> Array:
    """Each lane's divergence of the answer's posterior from its prior."""
    labels = np.arange(table.samples)
    if table.kind == "yes-no":
        labels = table.target[:, 0].astype(int)
    elif table.kind == "continuous":
        labels = table.target[:, 0].argsort().argsort() * ANSWER_BINS // table.samples
    prior = np.bincount(labels) / table.samples
    return np.array(
        [special.rel_entr(np.bincount(labels, lane) / lane.sum(dtype=float), prior).sum() for lane in weights.T]
    )


def _by_weighting(plan: Plan, fixed: Verdict, strategy: Strategy | None) -> Comparison | None:
    """None as soon as the prior's samples prove too few, if there is a better way."""
    scenario, seed, room = plan.scenario, plan.method.seed, Room(plan)
    groups, count = [room.positions, np.array(plan.existing)], len(room.positions)
    table, parameters = scenario.table(groups, SAMPLES, seed), scenario.parameters(SAMPLES, seed)
    centre, noise = table.data.mean(axis=1, keepdims=True), table.noise[:, None].astype(np.float32)
    clean = scenario.table(groups, SURVEYS, seed, True).data
    data, truths = (table.data - centre) / noise, (clean - centre) / noise
    existing, gains = (
        list(range(count, len(data))),
        Gains(data[:count], [] if table.kind == "all" else table.classes, table.noise_shape),
    )
    errors = table.noise_shape.sample(generator(seed, "adaptive"), (len(existing) + plan.receivers, SURVEYS))

    def weights_after(designs: list[list[int]], surveys: Array) -> Array:
        weights = np.ones((SAMPLES, LANES), np.float32)
        for design in dict.fromkeys(map(tuple, designs)):
            rows, lanes = [*existing, *design], [tuple(each) == design for each in designs]
            observed = np.ascontiguousarray(truths[rows][:, surveys] + errors[: len(rows), surveys])
            weights[:, lanes] = posterior_weights(data[rows], observed, float(table.noise_shape.freedom))[:, lanes]
        return weights

    tiles: tuple[list[Array], list[Array]] = ([], [])
    differences, warnings = [], fixed.score.warnings
    for surveys in progress.each(np.arange(SURVEYS).reshape(-1, LANES)):
        designs = strategy(clean[:, surveys], errors[:, surveys]) if strategy else [[] for _ in surveys]
        planned = weights_after([np.searchsorted(room.positions, fixed.design).tolist()] * LANES, surveys)
        for _ in progress.each(range(plan.receivers - len(designs[0]))):
            for design, merit in zip(designs, gains(weights_after(designs, surveys))[1].T, strict=True):
                design.append(room.best(merit, design))
        adapted = weights_after(designs, surveys)
        for tile, weights in zip(tiles, (planned, adapted), strict=True):
            tile.append(accuracy_under(scenario, parameters)(weights))
        differences.append((learned := _learned(table, adapted)) - _learned(table, planned))
        too_fine = table.kind == "continuous" and learned.mean() > np.log(ANSWER_BINS / 5)
        if len(differences) == 1 and (too_fine or crowding(adapted).mean() > MAX_CROWDING):
            if table.refinable:
                return None
            warnings += ("Few prior samples fit an adaptive survey's data, so its gain reads low.",)
    planned_accuracy, adapted_accuracy = (
        replace(average_accuracy(scenario, tile), reliable=warnings == fixed.score.warnings) for tile in tiles
    )
    return Comparison.of(replace(fixed, accuracy=planned_accuracy), adapted_accuracy, np.hstack(differences), warnings)


def _by_particles(plan: Plan, fixed: Verdict, strategy: Strategy | None) -> Comparison:
    """Each survey soon has a design of its own, and particles for it alone. That is slow, so there are fewer."""
    scenario, seed, room = plan.scenario, plan.method.seed, Room(plan)
    count, places = int(np.clip(768 // plan.receivers, 64, 256)), len(room.positions)
    table, truths = (
        scenario.table([room.positions, plan.existing], MIN_SAMPLES, seed),
        scenario.parameters(count, seed, True),
    )
    existing = list(range(places, len(table.data)))
    errors = table.noise_shape.sample(generator(seed, "adaptive"), (count, len(existing) + plan.receivers))

    def grouped(designs: list[list[int]]) -> Iterator[tuple[Experiment, Array, Array]]:
        """The surveys that share each design, with their data."""
        for design in progress.each(dict.fromkeys(map(tuple, designs))):
            experiment = Experiment(table, [*existing, *design], seed, stream=str(design))
            surveys = np.flatnonzero([tuple(each) == design for each in designs])
            yield experiment, surveys, experiment.data(truths[surveys]) + errors[surveys, : len(experiment.rows)]

    def outcomes(designs: list[list[int]]) -> Columns:
        return in_order(
            survey_columns(experiment, truths[surveys], observed, 256) | {"survey": surveys}
            for experiment, surveys, observed in grouped(designs)
        )

    if strategy:
        designs = strategy(scenario.table([room.positions, plan.existing], count, seed, True).data, errors.T)
    else:  # With no receiver yet, all surveys make the same first choice.
        first = [] if existing else [room.best(_curve_given(scenario, scenario.parameters(SAMPLES, seed)), [])]
        designs = [first.copy() for _ in truths]
    with progress.span(0, 0.85):
        for _ in progress.each(range(plan.receivers - len(designs[0]))):
            for experiment, surveys, observed in grouped([design.copy() for design in designs]):
                for batch in draw(experiment, experiment.frame(len(surveys)), observed, 512):
                    for survey, parameters, weights in zip(
                        surveys[batch.surveys], batch.parameters, batch.weights, strict=True
                    ):
                        curve = _curve_given(scenario, resampled(parameters, weights, 512))
                        designs[survey].append(room.best(curve, designs[survey]))
    with progress.span(0.85, 1):
        planned, adapted = outcomes([np.searchsorted(room.positions, fixed.design).tolist()] * count), outcomes(designs)
    # So few surveys measure the change far better than the level, which the referee has.
    before, after = (
        each["variances"][:, [quantity.column for quantity in scenario.asked]].mean(axis=0)
        for each in (planned, adapted)
    )
    accuracy = replace(fixed.accuracy, errors=tuple((fixed.accuracy.errors * np.sqrt(after / before)).tolist()))
    if fixed.accuracy.chance is not None:
        wrong_before, wrong_after = (
            np.minimum(each["yes"], 1 - each["yes"]).mean() + 1e-9 for each in (planned, adapted)
        )
        accuracy = replace(
            accuracy, chance=1 - min((1 - fixed.accuracy.chance) * float(wrong_after / wrong_before), 0.5)
        )
    # The log density at a true answer scatters by half of its squared score, which the control holds.
    luck = 0.5 * (adapted["control"] - planned["control"]) * (scenario.kind == "continuous")
    return Comparison.of(fixed, accuracy, adapted["gain"] - planned["gain"] + luck, fixed.score.warnings)


def compare(plan: Plan, strategy: Strategy | None = None) -> Comparison:
    """A strategy, by default the greedy one, against the best fixed design that exchange finds."""
    plan = replace(plan.by_referee, optimiser="exchange")
    with progress.span(0, 0.4):
        fixed = verdict(plan.scenario, plan.method, plan.existing, find_design(plan).design)
    with progress.span(0.4, 1, "Simulating adaptive surveys"):
        return _by_weighting(plan, fixed, strategy) or _by_particles(plan, fixed, strategy)
