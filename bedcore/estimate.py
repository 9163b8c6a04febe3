"""From a scenario to curves and scores, and the referee that all designs are compared by."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, frame
from bedcore.errors import InputError
from bedcore.estimators.base import Estimator, Scores
from bedcore.plan import Method, Referee
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo
from bedcore.scenarios.base import Scenario
from bedcore.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

REFEREE_SAMPLES = 8192
MAX_DESIGN = 100
"""Receivers in a design that is scored, existing ones included."""
_scores = Memo(megabytes=60)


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

    def to_frame(self) -> "DataFrame":
        """One row for each position, with the command line's columns."""
        return frame(position_columns(self.positions) | {"eig_nats": self.eig, "stderr_nats": self.stderr})


def position_columns(positions: Array) -> dict[str, Array]:
    return {"position_m": positions} if positions.ndim == 1 else {"x": positions[:, 0], "y": positions[:, 1]}


def require_scorable(receivers: int) -> None:
    if receivers > MAX_DESIGN:
        raise InputError(f"A design can hold at most {MAX_DESIGN} receivers, not {receivers}.")


def run(estimator: Estimator, table: Table, fixed: list[int], candidates: Array, method: Method) -> Scores:
    estimator.load()
    with clock.stopwatch() as seconds:
        result = estimator.curve(table, fixed, candidates, method)
    if not (np.isfinite(result.eig).all() and np.isfinite(result.stderr).all()):
        raise InputError(f"{method.estimator} found no finite answer with these settings. Try the default.")
    return replace(result, seconds=seconds(), extra_evaluations=table.extra_evaluations)


def scores(
    scenario: Scenario, method: Method, fixed: Sequence[float], candidates: Array, fresh: bool = False
) -> Scores:
    """An estimator's whole answer. It is cached, so its arrays must be left as they are."""
    estimator, count = method.estimator_for(scenario), len(candidates)
    require_scorable(len(fixed) + 1)

    def compute() -> Scores:
        with progress.span(0, 0.1):
            table = scenario.table([candidates, fixed], method.samples_for(scenario), method.seed, fresh)
        with progress.span(0.1, 1):
            return run(estimator, table, list(range(count, count + len(fixed))), np.arange(count), method)

    with clock.paused():
        result = _scores.get((scenario, method, tuple(fixed), candidates.tobytes(), fresh), compute)
    clock.charge(result.seconds)
    return result


def curve(scenario: Scenario, method: Method, fixed: Sequence[float]) -> Curve:
    result = scores(scenario, method, fixed, scenario.candidates)
    arrays = (values.astype(float) for values in (scenario.candidates, result.eig, result.stderr))
    return Curve(next(arrays), next(arrays), next(arrays), scenario.notes + result.warnings, result.seconds)


def score(scenario: Scenario, method: Method, design: Sequence[float], fresh: bool = False) -> Estimate:
    if not len(design):
        raise InputError("A design needs at least one position.")
    *fixed, last = sorted(design)  # The same receivers get the same score in any order.
    return first_of(scenario, scores(scenario, method, fixed, np.array([last], float), fresh))


def first_of(scenario: Scenario, result: Scores) -> Estimate:
    return Estimate(float(result.eig[0]), float(result.stderr[0]), scenario.notes + result.warnings, result.seconds)


def referee_method(scenario: Scenario, method: Method) -> Method:
    """The referee of a search by `method`. It is never coarser than a search by its own estimator."""
    samples = max(REFEREE_SAMPLES, (method.samples or 0) if method.estimator == scenario.referee else 0)
    return Referee(scenario.referee, scenario.available_samples or samples, method.seed)


def referee(scenario: Scenario, method: Method, design: Sequence[float]) -> Estimate:
    """A design's score on samples that no search has seen."""
    if not len(design):
        return Estimate(0.0, 0.0, (), 0.0)
    return score(scenario, referee_method(scenario, method), design, fresh=True)
