"""From a scenario to curves and scores, and the referee that all designs are compared by."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators import REFEREE
from bedcore.estimators.base import Scores
from bedcore.plan import Method
from bedcore.scenarios.base import Scenario

REFEREE_SAMPLES = 8192
MAX_DESIGN = 100
"""Receivers in a design that is scored, existing ones included."""


@dataclass(frozen=True)
class Estimate:
    """The EIG of one design, in nats."""

    eig: float
    stderr: float
    warnings: tuple[str, ...]
    seconds: float


@dataclass(frozen=True, eq=False)
class Curve:
    """The EIG, in nats, of the fixed receivers together with one more at each position."""

    positions: Array
    eig: Array
    stderr: Array
    warnings: tuple[str, ...]
    seconds: float


def scores(
    scenario: Scenario, method: Method, fixed: Sequence[float], candidates: Array, fresh: bool = False
) -> tuple[Scores, float]:
    """An estimator's whole answer, and the seconds that it took without the physics."""
    estimator = method.estimator_for(scenario)
    if len(fixed) >= MAX_DESIGN:
        raise InputError(f"A design can hold at most {MAX_DESIGN} receivers, not {len(fixed) + 1}.")
    samples = min(method.samples or 0, scenario.available_samples or 0) if fresh else 0
    table = scenario.table([candidates, fixed], samples or method.samples_for(scenario), method.seed, fresh)
    count = len(candidates)
    start = perf_counter()
    result = estimator.curve(table, list(range(count, count + len(fixed))), np.arange(count), method)
    if not (np.isfinite(result.eig).all() and np.isfinite(result.stderr).all()):
        raise InputError(f"{method.estimator} found no finite answer with these settings. Try {REFEREE}.")
    return result, perf_counter() - start


def curve(scenario: Scenario, method: Method, fixed: Sequence[float]) -> Curve:
    result, seconds = scores(scenario, method, fixed, scenario.candidates)
    return Curve(scenario.candidates.copy(), result.eig, result.stderr, scenario.notes + result.warnings, seconds)


def score(scenario: Scenario, method: Method, design: Sequence[float], fresh: bool = False) -> Estimate:
    if not len(design):
        raise InputError("A design needs at least one position.")
    *fixed, last = sorted(design)  # The same receivers get the same score in any order.
    result, seconds = scores(scenario, method, fixed, np.array([last]), fresh)
    return Estimate(float(result.eig[0]), float(result.stderr[0]), scenario.notes + result.warnings, seconds)


def referee_samples(method: Method) -> int:
    """The referee is never coarser than a search that used the same estimator."""
    return max(REFEREE_SAMPLES, (method.samples or 0) if method.estimator == REFEREE else 0)


def referee(scenario: Scenario, method: Method, design: Sequence[float]) -> Estimate:
    """A design's score on samples that no search has seen. `method` is the one that searched."""
    if not len(design):
        return Estimate(0.0, 0.0, (), 0.0)
    return score(scenario, Method(REFEREE, referee_samples(method), method.seed), design, fresh=True)
