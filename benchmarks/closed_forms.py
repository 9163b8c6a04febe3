"""Problems whose EIG is known without bedcore, for any prior, noise and number of receivers.

Each datum is a known slope times one signal, plus Gaussian noise. A least-squares fit of the signal
then holds all that the data say, so the EIG is that of one reading. Its evidence is the prior
blurred by the noise, summed on a fine grid.

Run as a script, it scores a random choice of all the cases by the default estimators, and lists the
worst.
"""

import argparse
import itertools
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import signal, special, stats

import bedcore
from bedcore.arrays import Array


class Signal(NamedTuple):
    """A parameter's `distribution`. The signal is what exceeds the `onset`, if there is one."""

    distribution: Any
    onset: float | None = None

    def of(self, parameter: Any) -> Any:
        return parameter if self.onset is None else np.maximum(parameter - self.onset, 0)

    def cdf(self, values: Array) -> Array:
        if self.onset is None:
            return self.distribution.cdf(values)
        return np.where(values < 0, 0, self.distribution.cdf(values + self.onset))

    def at(self, quantiles: Any) -> Any:
        return self.of(self.distribution.ppf(quantiles))


SIGNALS = {
    "normal": Signal(stats.norm()),
    "flat": Signal(stats.uniform(0, 4)),
    "skewed": Signal(stats.lognorm(1)),
    "spiked": Signal(stats.norm(), onset=1.5),
    "rare": Signal(stats.norm(), onset=2.5),
    "discrete": Signal(stats.poisson(3)),
    "binary": Signal(stats.bernoulli(0.1)),
}
"""`spiked` gives no signal in 93% of its prior, and `rare` in 99.4%."""
QUESTIONS = (
    "all",
    "parameter",
    "function",
    "yes-no",
    "classes",
    "unrelated",
    "unrelated function",
    "unrelated yes-no",
)
"""For `parameter` and `function`, a Gaussian nuisance is added to the signal.

The last three never reach the data.
"""
RATIOS = (0.01, 0.1, 0.3, 1, 2, 5, 30, 300, 10_000)
RECEIVERS = (1, 2, 5, 100)
NUISANCE = 0.3
"""Its standard deviation, as a share of the signal's."""


class Truth(NamedTuple):
    """In nats, and for a yes or no the chance of a right answer."""

    eig: float
    entropy: float = math.inf
    chance: float | None = None


@dataclass(frozen=True)
class Case:
    """`ratio` is the signal's standard deviation over the noise that all the `receivers` together
    leave.
    """

    prior: str
    ratio: float
    receivers: int = 1
    question: str = "all"
    offset: bool = False
    """With an unknown offset, the default estimator is `importance`, and without it
    `quadrature`.
    """

    @property
    def design(self) -> Array:
        return np.linspace(1, 0, self.receivers)

    @cached_property
    def _sd(self) -> float:
        return float(np.std(SIGNALS[self.prior].at((np.arange(2**16) + 0.5) / 2**16)))

    @property
    def _has_nuisance(self) -> bool:
        return self.question in ("parameter", "function")

    @cached_property
    def _edges(self) -> Array:
        """Between the answers, as values of the signal.

        None lies on a value that has a probability of its own.
        """
        source = SIGNALS[self.prior]
        shares = np.array([0.7] if self.question == "yes-no" else [0.2, 0.5, 0.8, 0.95, 0.998])
        edges = np.unique(source.at(shares)) + 0.25 * self._sd
        return edges[source.cdf(edges) < 1 - 1e-4]

    def scenario(self, unit: float = 1.0) -> bedcore.Scenario:
        """Its data and noise are multiplied by the `unit`."""
        source, edges, slopes = SIGNALS[self.prior], self._edges, 1 + self.design
        noise = (
            unit
            * self._sd
            / self.ratio
            * np.linalg.norm(slopes - slopes.mean() if self.offset else slopes)
        )
        nuisance = NUISANCE * self._sd if self._has_nuisance else 0

        def forward(x: Array, m: Array, other: Any = 0) -> Array:
            return unit * (1 + x) * (source.of(m) + nuisance * other)

        questions: dict[str, Callable[..., Any] | str] = {
            "all": "all",
            "parameter": "m",
            "function": lambda m: m**3 + m,
            "yes-no": lambda m: source.of(m) > edges[0],
            "classes": lambda m: 10.0 * np.searchsorted(edges, source.of(m)),
            "unrelated": "other",
            "unrelated function": lambda other: np.exp(other),
            "unrelated yes-no": lambda other: other > 0,
        }
        prior = {"m": source.distribution}
        if self._has_nuisance or self.question.startswith("unrelated"):
            prior["other"] = stats.norm()
        found = bedcore.problem(forward, prior, bedcore.Line(0, 1, 21), float(noise), self.offset)
        return found.but(question=questions[self.question])

    def truth(self) -> Truth:
        if self.question.startswith("unrelated"):
            return Truth(0, math.log(2), 0.5) if self.question.endswith("yes-no") else Truth(0)
        source = SIGNALS[self.prior]
        sd = self._sd * math.hypot(1 / self.ratio, NUISANCE if self._has_nuisance else 0)
        # Whole numbers then lie in the middle of their cells.
        step = 1 / math.ceil(max(3 / sd, 200 / self._sd))
        low, high = np.round(source.at([1e-6, 1 - 1e-6]) / step)
        cell_ends = (np.arange(low, high + 2) - 0.5) * step
        reach = math.ceil(7 * sd / step)
        noise = stats.norm.pdf(np.arange(-reach, reach + 1), scale=sd / step)

        def evidence(start: float = -math.inf, end: float = math.inf) -> Array:
            masses = np.diff(source.cdf(cell_ends.clip(start, end)))
            return np.maximum(
                signal.oaconvolve(masses / np.ptp(source.cdf(cell_ends[[0, -1]])), noise), 0
            )

        entropy_of_data = special.entr(evidence()).sum()
        if self.question not in ("yes-no", "classes"):
            return Truth(float(entropy_of_data - special.entr(noise).sum()))
        ends = [-math.inf, *self._edges, math.inf]
        joint = np.array([evidence(start, end) for start, end in itertools.pairwise(ends)])
        entropy = special.entr(joint.sum(axis=1)).sum()
        eig = entropy_of_data + entropy - special.entr(joint).sum()
        return Truth(
            float(eig),
            float(entropy),
            float(joint.max(axis=0).sum()) if self.question == "yes-no" else None,
        )

    @property
    def is_possible(self) -> bool:
        """An offset takes two receivers, and a prior that can be linearised."""
        return not (self.offset and (self.receivers == 1 or self.prior in ("discrete", "binary")))


def allowed_miss(truth: float) -> float:
    """Nats. Below one nat, it is what the manual promises."""
    return min(0.002 + 0.03 * truth, 0.06)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=600)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    every = itertools.starmap(
        Case, itertools.product(SIGNALS, RATIOS, RECEIVERS, QUESTIONS, (False, True))
    )
    chosen = random.Random(given.seed).sample(
        [case for case in every if case.is_possible], given.cases
    )
    print("| case | truth | found | miss / allowed |\n|---|---|---|---|")
    missed = 0
    for case in chosen:
        truth, found = case.truth().eig, bedcore.eig(case.scenario(), case.design, seed=given.seed)
        miss = (found.eig - truth) / allowed_miss(truth)
        missed += abs(miss) > 1
        if abs(miss) > 0.7:
            print(
                f"| {case} | {truth:.4f} | {found.eig:.4f} ± {found.stderr:.4f} | {miss:+.1f} |",
                flush=True,
            )
    print(f"{missed} of {len(chosen)} cases miss by more than is allowed.")


if __name__ == "__main__":
    main()
