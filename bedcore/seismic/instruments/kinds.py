"""One array, or three more seismometers, or some kilometres of fibre?

The same money is spent in each way.
"""

from dataclasses import replace

from bedcore import progress
from bedcore.plan import Plan
from bedcore.results.solving import judge
from bedcore.results.tradeoffs.views import Case
from bedcore.seismic.instruments.spending import Mix, Spending
from bedcore.seismic.network.scenario import network_of

KINDS = ("Seismometers", "Arrays", "Fibre")
"""The cases in which all the money goes on one."""
BEST_MIX = "The best mix"
USUAL_BUDGET = 3
"""In seismometers. At the made-up prices, it buys one array."""


def _all_on_one_kind(spending: Spending) -> dict[str, Mix]:
    """For each kind that the budget reaches, the best mix with the most of it.

    Any change buys seismometers.
    """
    scenario, mixes = spending.scenario, spending.mixes
    ways = (
        [mix for mix in mixes if not (mix.fibres or mix.arrays)],
        sorted(
            (mix for mix in mixes if mix.arrays and not mix.fibres), key=lambda mix: -mix.arrays
        ),
        sorted(
            (mix for mix in mixes if mix.fibres), key=lambda mix: scenario.cost_of(mix.stations)
        ),
    )
    return {case: found[0] for case, found in zip(KINDS, ways, strict=True) if found}


def by_kind(plan: Plan, budget: float | None) -> list[Case]:
    """First nothing, then each kind alone, and last the best mix if that is better than all of
    those.
    """
    scenario = network_of(plan)
    if budget is not None or not scenario.has_budget:
        usual = USUAL_BUDGET * (scenario.station_cost or 1)
        scenario = scenario.but(budget=usual if budget is None else budget)
    plan = replace(plan, scenario=scenario)
    with progress.span(0, 0.35):
        spending = Spending(plan)
    pure = _all_on_one_kind(spending)
    mixed = [(BEST_MIX, mix) for mix in spending.leaders if mix not in pure.values()]
    cases = [Case(judge(plan, ()), {"case": "As it stands", "cost": 0.0})]
    with progress.span(0.35, 1, "Placing and scoring each way to spend it"):
        for name, mix in progress.each([*pure.items(), *mixed]):
            design = spending.finished(mix).design
            cases.append(
                Case(judge(plan, design), {"case": name, "cost": scenario.cost_of(design)})
            )
    best = max(cases, key=lambda each: each.result.score.eig)
    return [each for each in cases if each.about["case"] != BEST_MIX or each is best]
