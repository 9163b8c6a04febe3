"""Which samples train, which are scored, and the standard error of a score."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from bedcore.arrays import Array, generator
from bedcore.caveats import of_method
from bedcore.estimators.base import Scores
from bedcore.problems.experiment import Experiment
from bedcore.table import BLOCKS

TRAINING_SHARE = 0.8
"""Of the samples.

The rest are never seen in training, so a bound that is scored on them is not flattered.
"""
MAX_SCORED = 40_000
"""Held-out samples that are scored. More would cost time and gain under 0.005 nats."""
BATCHES = 4 * BLOCKS
"""For a standard error.

One for each block would be exact, but with only eight it would itself be rough.
"""
SURPRISE = 2.0
"""Nats by which the term of a rare survey, such as one with a confident wrong answer, differs from
the rest.
"""


@dataclass(frozen=True, eq=False)
class Split:
    """Samples before `fitted` train, those from there to `seen` choose when to stop, and the
    `unseen` are scored.
    """

    experiment: Experiment
    fitted: int
    seen: int
    runs: Array | None = None
    """The run of the simulator that gave each sample, if some share one.

    No run lies in two of the three parts.
    """

    @classmethod
    def of(cls, experiment: Experiment) -> Self:
        """Samples that share runs are put in another order, so use the split's own `experiment`."""
        if not experiment.problem.prior.size:
            return cls(experiment, *_ends(experiment.samples))
        names, runs = np.unique(experiment.parameters[:, -1], return_inverse=True)
        if not 8 <= len(names) < experiment.samples:
            return cls(experiment, *_ends(experiment.samples))
        runs = generator(experiment.seed, "runs").permutation(len(names))[runs]
        parts = np.searchsorted(_ends(len(names)), runs, side="right")
        order = np.argsort(parts, kind="stable")
        table = experiment.table
        assert table
        table = replace(table, data=table.data[:, order], target=table.target[order])
        ordered = replace(experiment, parameters=experiment.parameters[order], table=table)
        return cls(ordered, int(np.sum(parts < 1)), int(np.sum(parts < 2)), runs[order])

    @property
    def unseen(self) -> Array:
        """The samples that are scored."""
        return np.arange(self.seen, min(self.experiment.samples, self.seen + MAX_SCORED))

    def errors(self, terms: Array, samples: Array) -> Array:
        """(candidates, batches): independent parts of the error of the mean of `terms` (candidates,
        `samples`).

        It is the method of batch means. Sobol points cover the prior more evenly than random ones,
        so the terms' own variance would overstate the error up to tenfold. A batch is therefore a
        stretch of one block.
        """
        if self.runs is None:
            ranks = samples.argsort().argsort()
            labels = ranks % BLOCKS + BLOCKS * (ranks * (BATCHES // BLOCKS) // len(samples))
        else:
            labels = self.runs[samples] % BATCHES
        freedom = max(len(np.unique(labels)) - 1, 1)
        deviations = terms - terms.mean(axis=1, keepdims=True, dtype=float)
        totals = deviations @ (labels[:, None] == np.arange(BATCHES))
        # An error from few batches is itself unsure. Student's t makes two of them cover as much as
        # they should.
        widening = special.stdtrit(freedom, special.ndtr(2)) / 2
        return totals * widening * np.sqrt((freedom + 1) / freedom) / len(samples)

    def stderr(self, errors: Array) -> Array:
        """(candidates,), from their `errors`.

        It allows for a kind of survey too rare to have been scored.
        """
        scored = len(self.unseen) if self.runs is None else len(np.unique(self.runs[self.unseen]))
        return np.hypot(np.linalg.norm(errors, axis=1), SURPRISE / scored)

    def summarise(self, terms: Array, samples: Array) -> Scores:
        """The mean of `terms` (candidates, `samples`), and its standard error."""
        return Scores(terms.mean(axis=1, dtype=float), self.stderr(self.errors(terms, samples)))

    def few_samples_warning(self, name: str) -> tuple[str, ...]:
        """One warning, or none if there are enough samples to learn from."""
        if self.runs is not None and (count := len(np.unique(self.runs))) < 1250:
            return (
                of_method(
                    name,
                    f"rows repeat, and count as {count:,} runs, so the bound is loose.",
                    "Use more runs.",
                ),
            )
        if self.seen < 1000:
            return (
                of_method(
                    name,
                    f"{self.seen:,} training samples are few, so the bound is loose.",
                    "Use more.",
                ),
            )
        return ()


def _ends(count: int) -> tuple[int, int]:
    """Of the fitted and of the seen, among this many samples or runs."""
    seen = int(TRAINING_SHARE * count)
    return seen - int(np.clip(seen // 8, 3, 512)), seen


def luck_of_peak(eig: Array, errors: Array, rng: np.random.Generator) -> float:
    """Nats by which the highest of many noisy scores is expected to read high.

    `errors` are those of `Split.errors`.

    The scores are given a second error like their own, and the winner's is noted (a multiplier
    bootstrap). Among equals, that error decides only half of the contest, so it shows 1/√2 of the
    luck.
    """
    redrawn = (errors - errors[eig.argmax()]) @ rng.standard_normal((errors.shape[1], 256))
    winners = (eig[:, None] + redrawn).argmax(axis=0)
    return float(np.sqrt(2) * redrawn[winners, np.arange(len(winners))].mean())
