"""The table: a plain sensor's noise-free data, for every prior sample at every possible receiver.

With it, a curve runs no physics, and neither does a change of the noise or the question.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN, NoiseShape

QuestionKind = Literal["all", "continuous", "yes-no"]
"""About all the parameters; about some of them, or a number that follows from them; or a yes
or no.
"""

MIN_SAMPLES, MAX_SAMPLES = 16, 1_000_000
"""Two for each block; and as many as a design of 60 receivers can hold in memory."""
BLOCKS = 8
"""Sample i belongs to block i % BLOCKS. Blocks are independent, so their spread is an error."""


@dataclass(frozen=True, eq=False)
class Table:
    """Each row gives one datum, with an independent error."""

    data: Array
    """Noise-free data, (rows, samples), in the sensor's precision. A row is a possible receiver."""
    noise: Array
    """Each row's standard deviation."""
    target: Array
    """The question's answer, (samples, dimensions)."""
    kind: QuestionKind = "all"
    noise_shape: NoiseShape = GAUSSIAN
    log_prior: Callable[[Array], Array] | None = None
    """The target's exact log density, where it is known."""
    noise_included: bool = False
    """The data already hold their noise, of unknown form. Only the lower bounds can use them."""

    @property
    def samples(self) -> int:
        """How many samples of the prior it has."""
        return int(self.data.shape[1])

    def in_noise_units(self, rows: Array | list[int]) -> Array:
        """(rows, samples): these rows' data, less their means, divided by their noise."""
        data = self.data[rows]
        data -= self._means[rows]
        data *= (1 / self.noise[rows, None]).astype(data.dtype)
        return data.astype(np.float32, copy=False)

    @cached_property
    def _means(self) -> Array:
        return self.data.mean(axis=1, keepdims=True)

    @cached_property
    def classes(self) -> list[Array]:
        """The samples grouped by answer. An answer with many values is cut at quantiles."""
        answer = self.target[:, 0]
        count = int(np.clip(np.sqrt(self.samples) / 4, 2, 32))
        if len(np.unique(answer)) <= 2 * count:
            labels = answer
        else:
            # Finer towards the tails, where equal shares would be too wide.
            shares = special.ndtr(1.3 * special.ndtri(np.arange(1, count) / count))
            edges = np.quantile(answer, shares)
            # The two sides differ only at an edge, so a much repeated value gets a class of its
            # own.
            tied = edges[[np.count_nonzero(answer == edge) > 2 for edge in edges]]
            labels = np.searchsorted(edges, answer) + np.searchsorted(tied, answer, side="right")
        return [np.flatnonzero(labels == label) for label in np.unique(labels)]
