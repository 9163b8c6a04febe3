"""From a scenario to curves and scores, and the referee that all designs are compared by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, Position
from bedcore.caveats import Caveat
from bedcore.errors import InputError
from bedcore.estimators.base import Estimator, Scores
from bedcore.plan import Method, Referee
from bedcore.problems.experiment import Experiment
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

REFEREE_SAMPLES = 8192
"""Twice a search's default. They hold the paper's reference values to about 0.01 nats."""
MAX_DESIGN = 100
"""Receivers in a design that is scored, existing ones included."""
_scores = Memo(megabytes=60)


@dataclass(frozen=True)
class Estimate:
    """The EIG of one design, in nats."""

    eig: float
    stderr: float
    warnings: tuple[Caveat, ...]
    seconds: float
    evaluations: int = field(default=0, repr=False, compare=False)
    """Runs of the physics that it needed: one prior sample at one position."""


def position_columns(positions: Array, heading: str) -> dict[str, Array]:
    """Positions as the columns of a table: one with the space's `heading` on a line, and two on a
    map.
    """
    return (
        {heading: positions}
        if positions.ndim == 1
        else {"x": positions[:, 0], "y": positions[:, 1]}
    )


def require_scorable(receivers: int) -> None:
    """Refuses a design of more than `MAX_DESIGN`."""
    if receivers > MAX_DESIGN:
        raise InputError(f"A design can hold at most {MAX_DESIGN} receivers, not {receivers}.")


def run(
    estimator: Estimator,
    experiment: Experiment,
    fixed: list[int],
    candidates: Array,
    method: Method,
) -> Scores:
    """One curve, timed and checked, but not cached."""
    estimator.load()
    with clock.stopwatch() as seconds, progress.timed():
        result = estimator.scores(experiment, fixed, candidates, method)
    if result.refusal:
        raise InputError(result.refusal)
    if not (np.isfinite(result.eig).all() and np.isfinite(result.stderr).all()):
        raise InputError(
            f"{method.estimator} found no finite answer with these settings. Try the default."
        )
    best = experiment.places[[*fixed, candidates[np.argmax(result.eig)]]]
    warnings = result.warnings + experiment.sensor.doubts(best)
    return replace(
        result,
        warnings=warnings,
        seconds=seconds(),
        extra_evaluations=experiment.extra_evaluations,
        table_evaluations=experiment.table.data.size if experiment.table else 0,
    )


def scores(
    scenario: Scenario,
    method: Method,
    fixed: Sequence[Position],
    candidates: Array | tuple[Position],
    fresh: bool = False,
) -> Scores:
    """An estimator's whole answer. It is cached, so its arrays must be left as they are."""
    estimator = method.estimator_for(scenario)
    count = len(candidates)
    require_scorable(len(fixed) + 1)

    def compute() -> Scores:
        with progress.span(0, 0.1):
            experiment = scenario.experiment(
                [candidates, fixed], method.samples_for(scenario), method.seed, fresh
            )
        with progress.span(0.1, 1):
            # If the one candidate is a cable, all its channels but the first count among the fixed
            # rows.
            return run(estimator, experiment, experiment.rows[count:], np.arange(count), method)

    with clock.paused():
        tried = candidates if isinstance(candidates, tuple) else candidates.tobytes()
        result = _scores.get((scenario, method, tuple(fixed), tried, fresh), compute)
    clock.charge(result.seconds)
    return result


def score(
    scenario: Scenario, method: Method, design: Sequence[Position], fresh: bool = False
) -> Estimate:
    """A design's EIG, as the curve of its last receiver alone."""
    if not len(design):
        raise InputError("A design needs at least one position.")
    *fixed, last = sorted(design)  # The same receivers get the same score in any order.
    return first_of(scenario, scores(scenario, method, fixed, (last,), fresh))


def first_of(scenario: Scenario, result: Scores) -> Estimate:
    """The first candidate's score, with the scenario's own warnings added."""
    warnings = scenario.vocabulary.worded([*scenario.notes, *result.warnings])
    evaluations = result.table_evaluations + result.extra_evaluations
    return Estimate(
        float(result.eig[0]), float(result.stderr[0]), warnings, result.seconds, evaluations
    )


def referee_method(scenario: Scenario, method: Method) -> Method:
    """The referee of a search by `method`.

    It is never coarser than a search by its own estimator.
    """
    searched = method.samples if method.estimator == scenario.referee else None
    return Referee(
        scenario.referee,
        scenario.make_prior().size or max(REFEREE_SAMPLES, searched or 0),
        method.seed,
    )


def referee(scenario: Scenario, method: Method, design: Sequence[Position]) -> Estimate:
    """A design's score on samples that no search has seen."""
    if not len(design):
        return Estimate(0.0, 0.0, (), 0.0)
    return score(scenario, referee_method(scenario, method), design, fresh=True)
