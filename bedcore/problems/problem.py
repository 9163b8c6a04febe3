"""The four parts of a design problem, together."""

from dataclasses import dataclass

from bedcore.problems.prior import Prior, Quantity
from bedcore.problems.question import Question
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Space


@dataclass(frozen=True, eq=False)
class Problem:
    """Where in the `space` should receivers of this `sensor` stand, to answer the `question` under the `prior`?"""

    prior: Prior
    space: Space
    sensor: Sensor
    question: Question

    @property
    def asked(self) -> tuple[Quantity, ...]:
        """The quantities that the question is about. Their errors are what `accuracy` reports."""
        if self.question.kind == "all":
            return self.prior.quantities
        return tuple(each for each in self.prior.quantities if each.column in self.question.columns)

    @property
    def asked_columns(self) -> list[int]:
        """The columns of the parameters that make up the `asked` quantities; failing those, the question's own."""
        columns = [column for quantity in self.asked for column in quantity.columns]
        return columns or list(self.question.columns) or [0]
