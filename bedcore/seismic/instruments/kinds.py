"""One array, or three more seismometers, or some kilometres of fibre? The same money is spent in each way."""

from dataclasses import replace
from typing import NamedTuple

from bedcore import progress
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict, verdict
from bedcore.seismic.instruments.spending import Mix, Spending
from bedcore.seismic.network.scenario import Network

KINDS = ("Seismometers", "Arrays", "Fibre")
"""The cases in which all the money goes on one."""
USUAL_BUDGET = 3
"""In seismometers. At the made-up prices, it buys one array."""


class Purchase(NamedTuple):
    """One way to spend the budget, refereed."""

    case: str
    cost: float
    verdict: Verdict


def _all_on_one_kind(spending: Spending) -> dict[str, Mix]:
    """For each kind that the budget reaches, the best mix with the most of it. Any change buys seismometers."""
    scenario, mixes = spending.scenario, spending.mixes
    ways = (
        [mix for mix in mixes if not (mix.fibres or mix.arrays)],
        sorted((mix for mix in mixes if mix.arrays and not mix.fibres), key=lambda mix: -mix.arrays),
        sorted((mix for mix in mixes if mix.fibres), key=lambda mix: scenario.cost_of(mix.stations)),
    )
    return {case: found[0] for case, found in zip(KINDS, ways, strict=True) if found}


def by_kind(plan: Plan, budget: float | None) -> list[Purchase]:
    """First nothing, then each kind alone, and last the best mix if that is better than all of those."""
    scenario = plan.scenario
    if not isinstance(scenario, Network):
        raise InputError(f"Only a network has instruments of several kinds, and {scenario.name} is none.")
    if budget is not None or not scenario.has_budget:
        scenario = scenario.but(budget=USUAL_BUDGET * (scenario.station_cost or 1) if budget is None else budget)
    plan = replace(plan, scenario=scenario)
    with progress.span(0, 0.35):
        spending = Spending(plan)
    pure = _all_on_one_kind(spending)
    cases = [*pure.items(), *(("The best mix", mix) for mix in spending.leaders if mix not in pure.values())]
    purchases = [Purchase("As it stands", 0.0, verdict(scenario, plan.method, plan.existing, ()))]
    with progress.span(0.35, 1, "Placing and scoring each way to spend it"):
        for case, mix in progress.each(cases):
            design = spending.finished(mix).design
            purchases.append(
                Purchase(case, scenario.cost_of(design), verdict(scenario, plan.method, plan.existing, design))
            )
    best = max(purchases, key=lambda each: each.verdict.score.eig)
    return [each for each in purchases if each.case != "The best mix" or each is best]
