"""What is asked of the parameters.

A design is worth what its data say about the answer, and nothing else.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from scipy import special

from bedcore.arrays import Array
from bedcore.problems.prior import Quantity
from bedcore.table import QuestionKind


def binary_entropy(chance: Array | float) -> Array:
    """Nats, of a yes or no that has this `chance` of a yes."""
    return special.entr(chance) + special.entr(1 - chance)


@dataclass(frozen=True)
class Question:
    """A function of the parameters. Two questions about one prior are equal if their names are."""

    name: str
    kind: QuestionKind
    """About `all` the parameters; about some of them, which is `continuous`; or a `yes-no`."""
    answer: Callable[[Array], Array] = field(compare=False)
    """From parameters (samples, parameters) to answers (samples, dimensions).

    A yes is 1, and a no is 0.
    """
    columns: tuple[int, ...] = ()
    """The parameters that a narrower question is about. The others are nuisance parameters."""
    threshold: float | None = None
    """The value of the parameter in `columns` at which a yes turns into a no, if there is such a
    value.
    """
    quantity: Quantity | None = None
    """Set, in place of `columns`, if a continuous answer is no parameter but a number that follows
    from them.

    Its column is the one that `Problem.values` adds.
    """

    @property
    def is_about_several(self) -> bool:
        """Whether it is about more than one parameter, but not about all."""
        return self.kind == "continuous" and len(self.columns) > 1
