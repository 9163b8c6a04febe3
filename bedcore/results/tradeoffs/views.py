"""Each trade-off as tidy rows, which the page draws, its CSV holds and the API returns."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from bedcore.errors import InputError
from bedcore.estimate import Estimate
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict
from bedcore.results.tradeoffs import adaptive
from bedcore.results.tradeoffs.budget import SensorType, cost_front
from bedcore.results.tradeoffs.count import by_count
from bedcore.results.tradeoffs.failures import failure_cases
from bedcore.results.tradeoffs.policy_trial import Trial, trial
from bedcore.results.tradeoffs.questions import question_front
from bedcore.scenarios.base import Scenario
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.instruments.kinds import by_kind

Row = dict[str, Any]


def _row(scenario: Scenario, verdict: Verdict, **own: Any) -> Row:
    score, accuracy = verdict.score, verdict.accuracy
    names = [quantity.name for quantity in scenario.asked]
    of_network = {}
    if Performance.of(accuracy).was_computed:
        of_network = {"located": accuracy.located, "by_picks": accuracy.by_picks}
    common = {
        "design": verdict.design,
        "eig": score.eig,
        "stderr": score.stderr,
        "errors": dict(zip(names, accuracy.errors, strict=True)),
        "chance": accuracy.chance,
        "chance_stderr": accuracy.chance_stderr,
        "warnings": tuple(dict.fromkeys(score.warnings + accuracy.warnings)),
        "reliable": accuracy.reliable,
    }
    if accuracy.typical_errors:
        common["typical_errors"] = dict(zip(names, accuracy.typical_errors, strict=True))
    return own | common | of_network


def _count(plan: Plan) -> list[Row]:
    return [_row(plan.scenario, verdict, receivers=len(verdict.design)) for verdict in by_count(plan)]


def _budget(plan: Plan, sensors: Iterable[Sequence[Any]], budget: float) -> list[Row]:
    if any(len(sensor) != 3 for sensor in sensors):
        raise InputError("Each sensor type is a name, a noise level and a price.")
    mixes = cost_front(plan, tuple(SensorType(*sensor) for sensor in sensors), budget)
    return [
        _row(plan.scenario, mix.verdict, cost=mix.cost, sensors=tuple(each.name for each in mix.types)) for mix in mixes
    ]


def _instruments(plan: Plan, budget: float | None) -> list[Row]:
    return [
        _row(plan.scenario, each.verdict, case=each.case, cost=each.cost) | {"share": each.verdict.accuracy.share}
        for each in by_kind(plan, budget)
    ]


def _questions(plan: Plan, other: str) -> list[Row]:
    second = plan.scenario.but(question=other)
    return [_row(plan.scenario, pair[0], other=_row(second, pair[1])) for pair in question_front(plan, other)]


def _failures(plan: Plan) -> list[Row]:
    found, scenario = failure_cases(plan), plan.scenario
    losses = sorted(found.without.items(), key=lambda item: item[1].score.eig)
    return [
        _row(scenario, found.planned, case="As planned"),
        *(
            _row(scenario, verdict, case=f"{scenario.label(position)} fails", lost=position)
            for position, verdict in losses
        ),
        _row(scenario, found.noisier, case="Twice the noise"),
        _row(scenario, found.redesigned, case="Twice the noise, planned for"),
    ]


def _adapted(plan: Plan, found: adaptive.Comparison, case: str) -> Row:
    learning = Estimate(found.fixed.score.eig + found.gain, found.stderr, found.fixed.score.warnings, 0.0)
    return _row(plan.scenario, Verdict((), learning, found.adaptive), case=case, surveys=found.surveys)


def with_policy(plan: Plan, rows: list[Row], tried: Trial) -> list[Row]:
    """The adaptive view's rows and the policy's, each with its times."""
    fixed, greedy, policy = *rows, _adapted(plan, tried.comparison, "A trained policy")
    return [
        fixed | {"decision_seconds": 0.0, "training_seconds": 0.0},
        greedy | {"decision_seconds": tried.greedy_seconds, "training_seconds": 0.0},
        policy | {"decision_seconds": tried.decision_seconds, "training_seconds": tried.training_seconds},
    ]


def _adaptive(plan: Plan, policy: bool = False) -> list[Row]:
    found = adaptive.compare(plan)
    rows = [
        _row(plan.scenario, found.fixed, case="Planned in advance", surveys=found.surveys),
        _adapted(plan, found, "Learning as we go"),
    ]
    return with_policy(plan, rows, trial(plan)) if policy else rows


VIEWS: dict[str, Callable[..., list[Row]]] = {
    "count": _count,
    "budget": _budget,
    "questions": _questions,
    "mishaps": _failures,
    "adaptive": _adaptive,
    "instruments": _instruments,
}
"""By their released names."""
