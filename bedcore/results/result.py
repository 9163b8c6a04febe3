"""What was found for a plan. Every outlet draws the report of one of these."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Self

from bedcore.arrays import Position
from bedcore.caveats import Caveat
from bedcore.estimate import Estimate
from bedcore.estimators.base import Scores
from bedcore.optimisers import Found
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy
from bedcore.runtime.memo import size_of

UNSCORED = Estimate(0.0, 0.0, (), 0.0)
"""Stands for the score of a result whose report gives none, and so spares the referee's time."""


class Role(Enum):
    """Why another design stands beside a result's own."""

    BEST_KNOWN = auto()
    QUICK = auto()
    """It is the plan's own search's, and a closer search has found a better one."""
    SHORTCUT = auto()
    """It is D_N's."""
    OWN = auto()
    """The user placed it by hand."""
    EVEN = auto()
    EQUAL_STEPS = auto()
    EQUAL_RATIOS = auto()
    """A logarithmic line can be evenly spaced in either of these two ways."""


@dataclass(frozen=True)
class Result:
    """A design, with its worth. Two are equal if they are of the same design for the same plan."""

    plan: Plan
    design: tuple[Position, ...]
    """The new receivers. The score and the accuracy count the plan's existing ones too."""
    score: Estimate = field(compare=False)
    """The EIG, as the referee reads it on samples that no search has seen."""
    accuracy: Accuracy = field(compare=False)
    found: Found | None = field(default=None, compare=False)
    """The search that gave the design. None if the design was given."""
    remarks: tuple[str, ...] = field(default=(), compare=False)
    """Warnings about the design itself, and about its search."""
    before: "Result | None" = field(default=None, compare=False)
    """With no new receiver."""
    curve: Scores | None = field(default=None, compare=False)
    """The EIG with the last receiver at each candidate."""
    others: Mapping[Role, "Result"] = field(default_factory=dict, compare=False)
    is_best_known: bool = field(default=False, compare=False)
    """Whether a closer search has had its turn. Only such a design is called recommended."""

    @property
    def receivers(self) -> list[Position]:
        """The existing ones, and then the new ones."""
        return [*self.plan.existing, *self.design]

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """All that there are, with those that bear on the answer first."""
        every = [*self.remarks, *self.score.warnings, *self.accuracy.warnings]
        if self.curve:
            every += self.curve.warnings
        if own := self.others.get(Role.OWN):
            every += own.warnings
        return self.plan.scenario.vocabulary.worded(every)

    @property
    def nbytes(self) -> int:
        """For a cache. The plan is the cache's key, and so takes no further room."""
        trace = self.found.trace if self.found else None
        return 4096 + size_of([self.curve, trace, self.before, dict(self.others)])

    def beside(self, role: Role, other: "Result") -> Self:
        """With one more of the `others`."""
        return replace(self, others={**self.others, role: other})
