"""The computations behind a scenario page. Each takes hashable values, so that `Page.compute` can cache it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.estimators.algebra import compile_particles
from bedcore.estimators.base import Scores
from bedcore.estimators.laplace import linear_criteria
from bedcore.optimisers import Design, find_design
from bedcore.optimisers.baselines import even_design, even_designs, ring_design
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy, Verdict, accuracy, verdict
from bedcore.scenarios import Avo, DnFailure, SourceLocation
from bedcore.seismic.instruments import most_informative, whole_design
from bedcore.seismic.requirements import has_requirement
from bedcore.seismic.sites.networks.build import example


@dataclass(frozen=True)
class Outcome:
    found: Design
    best: Verdict
    before: Accuracy
    """With only the receivers that exist."""
    last_curve: Scores


@dataclass(frozen=True)
class Even:
    """The evenly spaced design that others are held against."""

    verdict: Verdict
    spacing: str
    """Such as "equal steps", where there was a choice. Else it is empty."""

    def named(self, words: str) -> str:
        """Such as "Evenly spaced (equal steps)"."""
        return f"{words} ({self.spacing})" if self.spacing else words


def judge(plan: Plan, design: tuple[float, ...]) -> Verdict:
    return verdict(plan.scenario, plan.method, plan.existing, design)


def outcome(plan: Plan) -> Outcome:
    with progress.span(0, 0.9):
        found = find_design(plan)
    with progress.span(0.9, 1):
        before = accuracy(plan.scenario, plan.method, plan.existing)
        return Outcome(found, judge(plan, found.design), before, curve(plan, found.design[:-1]))


def warm_up() -> None:
    """Loads all that a helper's first job would otherwise wait for."""
    compile_particles()
    outcome(Plan(Avo()))


def warm_up_all() -> bool:
    """Also the travel times of the built-in sections, and the example network. A helper's result may not be None."""
    warm_up()
    for scenario in (SourceLocation(), DnFailure()):
        curve(Plan(scenario), ())
    as_it_is(Plan.of(example("volcano").site))
    return True


def designed(plan: Plan) -> tuple[Design, Verdict]:
    """As `outcome`, without the curve."""
    found = most_informative(plan)
    return found, judge(plan, found.design)


def required(plan: Plan) -> tuple[Design, Verdict]:
    """As `designed`, for a network that has a requirement."""
    found = whole_design(plan)
    return found, judge(plan, found.design)


def network_search(plan: Plan) -> Callable[[Plan], tuple[Design, Verdict]]:
    """The call that gives a network's design: for its requirement if it has one, and else for the most information."""
    return required if has_requirement(plan) else designed


def as_it_is(plan: Plan) -> Verdict:
    return judge(plan, ())


def ring(plan: Plan) -> Verdict:
    return judge(plan, ring_design(plan))


def even(plan: Plan) -> Even:
    best = even_design(plan)
    spacings = {design: spacing for spacing, design in even_designs(plan).items()}
    return Even(judge(plan, best), spacings[best] if len(spacings) > 1 else "")


def curve(plan: Plan, placed: tuple[float, ...]) -> Scores:
    return estimate.scores(plan.scenario, plan.method, [*plan.existing, *placed], plan.scenario.candidates)


def with_estimator(plan: Plan, name: str) -> Plan:
    return replace(plan, method=replace(plan.method, estimator=name), optimiser="construction")


def by_shortcut(plan: Plan) -> Verdict:
    """D_N's design. It cannot be asked about one quantity, so it designs for everything, whatever the question."""
    cheap = with_estimator(replace(plan, scenario=plan.scenario.but(question="all")), "dn")
    return judge(plan, find_design(cheap).design)


def criteria(plan: Plan, placed: tuple[float, ...]) -> dict[str, Array]:
    scenario, fixed = plan.scenario, [*plan.existing, *placed]
    if REGISTRY["laplace"].refusal(scenario.problem):
        raise InputError("The linear criteria need Gaussian noise, and cannot answer a yes/no question.")
    experiment = scenario.experiment([scenario.candidates, fixed], 512, plan.method.seed)
    count = len(scenario.candidates)
    return linear_criteria(experiment, experiment.rows[count:], np.arange(count))
