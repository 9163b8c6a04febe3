"""What an estimator declares, is given and returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np

from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.estimators.kriging import kriged
from bedcore.estimators.needs import Need
from bedcore.problems.experiment import Experiment
from bedcore.problems.problem import Problem
from bedcore.problems.space import spread_out
from bedcore.table import QuestionKind

Kind = Literal["consistent", "upper bound", "lower bound", "approximation"]
"""How its reading stands to the true EIG. A consistent one tends to it as the samples grow."""
EVERY_QUESTION: tuple[QuestionKind, ...] = ("all", "continuous", "yes-no")
PREVIEWS = 10
"""Times that a learned estimator records its loss and reports its curve so far."""
MOST_SCORED, INTERPOLATED_FROM = 128, 64
"""The most candidates that a slow estimator scores with no table, at 0.1 s each; and those it picks
from more.
"""


class Settings(Protocol):
    """The part of `bedcore.plan.Method` that estimators read."""

    @property
    def seed(self) -> int:
        """All random numbers follow from it."""

    @property
    def effort(self) -> float:
        """A factor on the training steps or the simulated surveys."""

    @property
    def components(self) -> int:
        """Gaussians in a fitted mixture."""

    @property
    def width(self) -> int:
        """Units in each layer of a network."""


class Learned(Protocol):
    """A trained posterior, which a page can draw."""

    def log_ratios(self, candidate: int, observed: Array) -> Array:
        """ln(posterior / prior), up to a constant, at each of the table's samples.

        `observed` holds the fixed receivers' data and then the candidate's, as in
        `Table.in_noise_units`.
        """


@dataclass(frozen=True, eq=False)
class FittedEvidence:
    """A Gaussian mixture for each candidate's own datum, in noise units.

    All are (candidates, components).
    """

    weights: Array
    means: Array
    sds: Array


@dataclass(frozen=True, eq=False)
class Scores:
    """The EIG in nats of the fixed receivers together with each candidate."""

    eig: Array
    stderr: Array
    warnings: tuple[str, ...] = ()
    ceiling: float | None = None
    """The most that this estimator could have reported."""
    losses: tuple[float, ...] = ()
    """A learned estimator's training loss, at equal intervals."""
    posterior: Learned | None = None
    evidence: FittedEvidence | None = None
    seconds: float = 0.0
    extra_evaluations: int = 0
    """Runs of the physics besides the table's. One run is one sample at one place."""
    table_evaluations: int = 0
    """Those of the table."""
    refusal: str | None = None
    """Why these scores must not be shown.

    A search may still rank by them, on its way to a better design.
    """


Gains = Callable[[Experiment, list[int], Array, Settings], Array]
"""From (experiment, fixed rows, candidate rows, settings) to the nats that each candidate adds."""


@dataclass(frozen=True)
class Screening:
    """A cheap stand-in for an estimator.

    With no table to make whole curves fast, a search ranks by it first.
    """

    gains: Gains
    eig: Callable[[Experiment, list[int], float], float]
    """Of a whole design, from (experiment, rows, effort)."""
    holds: Callable[[Experiment, list[int]], bool] = lambda experiment, rows: True
    """Whether it ranks this design as the estimator itself would."""
    misleads: Callable[[Experiment, list[int]], bool] = lambda experiment, rows: False
    """Whether it is seen to overrate this design, so that the estimator itself should look for a
    better one.
    """
    fewest_receivers: Callable[[Experiment], int] = lambda experiment: 0
    """It cannot guide the choice of a design that has no more receivers than this."""


@dataclass(frozen=True)
class Estimator:
    """A way to compute the EIG. A module in this folder lists its own in `ESTIMATORS`."""

    name: str
    kind: Kind
    summary: str
    colour: str
    """From the Okabe-Ito and Tol palettes, which colour-blind readers can tell apart."""
    curve: Callable[[Experiment, list[int], Array, Settings], Scores]
    """From (experiment, fixed rows, candidate rows, settings) to the EIG of the fixed rows with
    each candidate.
    """
    default_samples: int
    needs: tuple[Need, ...] = field(kw_only=True)
    """What it needs of a problem, such as `LIKELIHOOD`.

    It is refused for a problem that lacks any of them.
    """
    answers: tuple[QuestionKind, ...] = ("all",)
    """The kinds of question that it can answer."""
    trains: bool = False
    quick: bool = False
    """Fast enough for hundreds of curves, so optimisers may search more widely."""
    load: Callable[[], object] = lambda: None
    """Imports and compilation, done before the clock starts."""
    gains: Gains | None = None
    """What each candidate adds to the fixed receivers, if that is cheaper than `curve`."""
    title: str = ""
    """Its name in words."""
    screening: Screening | None = None

    def scores(
        self, experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
    ) -> Scores:
        """Its `curve`.

        With neither a table nor a screening, each candidate is dear, so many are interpolated.
        """
        if experiment.table or self.screening or len(candidates) <= MOST_SCORED:
            return self.curve(experiment, fixed, candidates, settings)
        points = experiment.places.coordinates[candidates]
        anchors = spread_out(points, INTERPOLATED_FROM)
        some = self.curve(experiment, fixed, candidates[anchors], settings)
        # The anchors share their samples, so most of their error is common to all, and is no
        # roughness to smooth.
        eig, between = kriged(points, anchors, some.eig, some.stderr / 4)
        note = of_method(
            self.name,
            f"it scored {len(anchors)} of the {len(candidates):,} candidates, and the rest are "
            "interpolated.",
            f"It scores up to {MOST_SCORED} in full.",
            topic="interpolated",
        )
        return Scores(
            np.maximum(eig, 0),
            np.hypot(between, np.median(some.stderr)),
            (*some.warnings, note),
            some.ceiling,
            some.losses,
        )

    def refusal(self, problem: Problem) -> str | None:
        """Why it cannot serve this problem, or None if it can."""
        for need in self.needs:
            if not need.is_met(problem):
                return f"{self.name} {need.refusal}."
        if problem.question.kind in self.answers:
            return None
        question = (
            "a yes/no question"
            if problem.question.kind == "yes-no"
            else "a question about one quantity"
        )
        if "continuous" in self.answers:
            return f"{self.name} cannot answer {question}: it needs an answer that varies smoothly."
        return (
            f"{self.name} cannot answer {question}: it needs the likelihood of the data given the "
            "answer alone."
        )
