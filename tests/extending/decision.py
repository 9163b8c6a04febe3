"""A new kind of question, in one file: to act or not, where acting pays a function of the
parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from bedcore.arrays import generator
from bedcore.optimisers import Found
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.problems.question import Question
from bedcore.report import amounts
from bedcore.report.description import Description
from bedcore.results.accuracy import Accuracy
from bedcore.scenarios.derived import Derived

SAMPLES = 2048


@dataclass(frozen=True, kw_only=True)
class Worth(Accuracy):
    value: float

    @property
    def facts(self):
        return {"value": self.value}


class WorthDescription(Description):
    def headline(self, result):
        return f"The survey is worth <b>{amounts.figure(result.accuracy.value)} M€</b>."


@dataclass(frozen=True)
class Decision(Derived):
    """Where should the receivers go, to tell us whether to act?"""

    payoff: Callable = field(kw_only=True)

    def make_question(self):
        def pays(parameters):
            return (self.payoff(parameters)[:, None] > 0).astype(float)

        return Question(f"does {id(self.payoff)} pay", "yes-no", pays, columns=(0,))

    def value(self, receivers, seed):
        """E[max(0, E[payoff | data])] − max(0, E[payoff]), with each sample in turn as the
        truth.
        """
        if not receivers:
            return 0.0
        experiment = self.experiment([receivers], SAMPLES, seed)
        data, payoffs = (
            experiment.table.in_noise_units(experiment.rows),
            self.payoff(experiment.parameters),
        )
        noise = generator(seed, "decision").normal(size=data.shape)
        observed = np.hstack([data + noise, data - noise])
        weights = np.exp(-0.5 * ((observed[:, :, None] - data[:, None]) ** 2).sum(axis=0))
        expected = weights @ payoffs / weights.sum(axis=1)
        return float(np.maximum(expected, 0).mean() - max(expected.mean(), 0))

    def search(self, plan):
        feasible, chosen = FeasibleSet(plan), []
        for _ in range(plan.receivers):
            designs = (
                [*plan.existing, *feasible.design([*chosen, each])]
                for each in range(len(feasible.positions))
            )
            chosen.append(
                feasible.best(
                    np.array([self.value(each, plan.method.seed) for each in designs]), chosen
                )
            )
        return Found(feasible.design(chosen))

    def assess(self, method, receivers):
        return Worth(
            **vars(super().assess(method, receivers)), value=self.value(receivers, method.seed + 1)
        )

    def describe(self):
        return WorthDescription(self)
