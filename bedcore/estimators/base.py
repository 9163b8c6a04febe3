"""What an estimator declares, is given and returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from bedcore.arrays import Array
from bedcore.table import QuestionKind, Table

Kind = Literal["consistent", "upper bound", "lower bound", "approximation"]
EVERY_QUESTION: tuple[QuestionKind, ...] = ("all", "continuous", "yes-no")
PREVIEWS = 10
"""Times that a learned estimator records its loss and reports its curve so far."""


class Settings(Protocol):
    """The part of `bedcore.plan.Method` that estimators read."""

    @property
    def seed(self) -> int: ...
    @property
    def effort(self) -> float: ...
    @property
    def components(self) -> int: ...
    @property
    def width(self) -> int: ...


class Learned(Protocol):
    def log_ratios(self, candidate: int, observed: Array) -> Array:
        """ln(posterior / prior), up to a constant, at each of the table's samples.

        `observed` holds the fixed receivers' data and then the candidate's, as in `Table.in_noise_units`.
        """


@dataclass(frozen=True, eq=False)
class FittedEvidence:
    """A Gaussian mixture for each candidate's own datum, in noise units. All are (candidates, components)."""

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
    """Runs of the physics beyond the table, which only particles need."""


@dataclass(frozen=True)
class Estimator:
    name: str
    kind: Kind
    summary: str
    colour: str
    """From the Okabe-Ito and Tol palettes, which colour-blind readers can tell apart."""
    curve: Callable[[Table, list[int], Array, Settings], Scores]
    """(table, fixed rows, candidate rows, settings)."""
    default_samples: int
    answers: tuple[QuestionKind, ...] = ("all",)
    gaussian_only: bool = False
    trains: bool = False
    quick: bool = False
    """Fast enough for hundreds of curves, so optimisers may search more widely."""
    load: Callable[[], object] = lambda: None
    """Imports and compilation, done before the clock starts."""
    gains: Callable[[Table, list[int], Array, Settings], Array] | None = None
    """What each candidate adds to the fixed receivers, if that is cheaper than `curve`."""
    title: str = ""
    """Its name in words."""
    needs_likelihood: bool = False
    """A lower bound that cannot work from pairs alone."""
