"""The four parts of a design problem, together."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.prior import Prior, Quantity
from bedcore.problems.question import Question, binary_entropy
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Space


@dataclass(frozen=True, eq=False)
class Problem:
    """Where in the `space` should receivers of this `sensor` stand, to answer the `question` under
    the `prior`?
    """

    prior: Prior
    space: Space
    sensor: Sensor
    question: Question

    @property
    def asked(self) -> tuple[Quantity, ...]:
        """The quantities that the question is about. Their errors are what `accuracy` reports."""
        if self.question.kind == "all":
            return self.prior.quantities
        if self.question.quantity:
            return (self.question.quantity,)
        return tuple(each for each in self.prior.quantities if each.column in self.question.columns)

    @property
    def asked_columns(self) -> list[int]:
        """The columns of the `values` that make up the `asked` quantities; failing those, the
        question's own.
        """
        columns = [column for quantity in self.asked for column in quantity.columns]
        return columns or list(self.question.columns) or [0]

    @cached_property
    def chance_of_yes(self) -> float:
        """Under the prior, for a yes/no question."""
        return float(self.question.answer(self.prior.reference_samples()).mean())

    @property
    def most_to_gain(self) -> float:
        """Nats: the entropy of a yes or no. Any other answer is taken to have no limit."""
        return (
            float(binary_entropy(self.chance_of_yes))
            if self.question.kind == "yes-no"
            else math.inf
        )

    def values(self, parameters: Array) -> Array:
        """The `parameters` (..., parameters), and after them the question's own quantity if it has
        one.
        """
        if self.question.quantity is None:
            return parameters
        answers = self.question.answer(parameters.reshape(-1, parameters.shape[-1]))
        return np.concatenate([parameters, answers.reshape(*parameters.shape[:-1], 1)], axis=-1)

    def asked_values(self, parameters: Array) -> Array:
        """(samples, asked columns)."""
        return self.values(parameters)[:, self.asked_columns]
