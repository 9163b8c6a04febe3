"""Plan it all now, or learn as we go? An adaptive survey places each receiver given the data so far."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bedcore import estimate, progress
from bedcore.arrays import Array, generator
from bedcore.estimators import REFEREE
from bedcore.estimators.kernels import LANES, posterior_weights
from bedcore.estimators.quadrature import Gains
from bedcore.optimisers import find_design
from bedcore.optimisers.room import Room
from bedcore.plan import Plan
from bedcore.posterior import Accuracy, Verdict, accuracy_under, average_accuracy
from bedcore.table import Table

SAMPLES, SURVEYS, ANSWER_BINS = 8192, 512, 128


@dataclass(frozen=True)
class Comparison:
    """Both strategies on the same simulated surveys."""

    fixed: Verdict
    adaptive: Accuracy
    gain: float
    """Nats that the adaptive survey learns beyond the fixed design."""
    stderr: float
    warnings: tuple[str, ...]


def _gains(table: Table, candidates: int) -> Gains:
    classes = [] if table.kind == "all" else table.classes
    return Gains(table.in_noise_units(np.arange(candidates)), classes, table.noise_shape)


def next_curve(plan: Plan, weights: Array) -> Array:
    """What each candidate would add, under a posterior's `weights` on the scenario's prior samples."""
    positions = plan.scenario.candidates
    table = plan.scenario.table([positions], len(weights), plan.method.seed)
    lanes = np.maximum(weights / weights.max(), 1e-26).astype(np.float32)[:, None].repeat(LANES, axis=1)
    return np.maximum(_gains(table, len(positions))(lanes)[1][:, 0], 0)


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


def compare(plan: Plan) -> Comparison:
    """Against the best fixed design that exchange finds."""
    plan = replace(plan, method=replace(plan.method, estimator=REFEREE), optimiser="exchange")
    scenario, seed, room = plan.scenario, plan.method.seed, Room(plan)
    with progress.span(0, 0.4):
        fixed = find_design(plan)
    groups, count = [room.positions, np.array(plan.existing)], len(room.positions)
    table, parameters = scenario.table(groups, SAMPLES, seed), scenario.parameters(SAMPLES, seed)
    centre, noise = table.data.mean(axis=1, keepdims=True), table.noise[:, None].astype(np.float32)
    data, truths = (table.data - centre) / noise, (scenario.table(groups, SURVEYS, seed, True).data - centre) / noise
    existing, gains = list(range(count, len(data))), _gains(table, count)
    errors = table.noise_shape.sample(generator(seed, "adaptive"), (len(existing) + plan.receivers, SURVEYS))

    def weights_after(designs: list[list[int]], surveys: Array) -> Array:
        weights = np.ones((SAMPLES, LANES), np.float32)
        for design in dict.fromkeys(map(tuple, designs)):
            rows, lanes = [*existing, *design], [tuple(each) == design for each in designs]
            observed = np.ascontiguousarray(truths[rows][:, surveys] + errors[: len(rows), surveys])
            weights[:, lanes] = posterior_weights(data[rows], observed, float(table.noise_shape.freedom))[:, lanes]
        return weights

    tiles: tuple[list[Array], list[Array]] = ([], [])
    differences = []
    with progress.span(0.4, 1, "Simulating adaptive surveys"):
        for surveys in progress.each(np.arange(SURVEYS).reshape(-1, LANES)):
            designs: list[list[int]] = [[] for _ in surveys]
            for _ in progress.each(range(plan.receivers)):
                for design, merit in zip(designs, gains(weights_after(designs, surveys))[1].T, strict=True):
                    design.append(room.best(merit, design))
            planned = weights_after([np.searchsorted(room.positions, fixed.design).tolist()] * LANES, surveys)
            adapted = weights_after(designs, surveys)
            for tile, weights in zip(tiles, (planned, adapted), strict=True):
                tile.append(accuracy_under(scenario, parameters)(weights))
            differences.append(_learned(table, adapted) - _learned(table, planned))
    gain, stderr = float(np.mean(differences)), float(np.std(differences, ddof=1) / np.sqrt(SURVEYS))
    warnings = fixed.warnings
    if fixed.eig + gain > np.log(estimate.REFEREE_SAMPLES / 15):
        warnings += ("Few prior samples fit an adaptive survey's data, so its gain reads low.",)
    planned_accuracy, adapted_accuracy = (average_accuracy(scenario, tile) for tile in tiles)
    score = estimate.Estimate(fixed.eig, fixed.stderr, fixed.warnings, fixed.seconds)
    return Comparison(Verdict(fixed.design, score, planned_accuracy), adapted_accuracy, gain, stderr, warnings)
