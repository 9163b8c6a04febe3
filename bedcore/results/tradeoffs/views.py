"""Each trade-off as a list of cases.

Its report draws them, and the API and the CSV give them as rows.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bedcore.errors import InputError
from bedcore.estimate import Estimate
from bedcore.plan import Plan
from bedcore.results.result import Result
from bedcore.results.tradeoffs import adaptive
from bedcore.results.tradeoffs.budget import SensorType, cost_front
from bedcore.results.tradeoffs.count import by_count
from bedcore.results.tradeoffs.failures import failure_cases
from bedcore.results.tradeoffs.policy_trial import Trial, trial
from bedcore.results.tradeoffs.questions import question_front


@dataclass(frozen=True, eq=False)
class Case:
    """One of the choices that a trade-off compares."""

    result: Result
    about: dict[str, Any] = field(default_factory=dict)
    """What sets it apart, such as its `case` or `cost`. These are the first columns of its row."""
    other: Result | None = None
    """The same design on a second question."""

    @property
    def row(self) -> dict[str, Any]:
        """As plain data."""
        second = {"other": _figures(self.other)} if self.other else {}
        return self.about | second | _figures(self.result)


def _figures(result: Result) -> dict[str, Any]:
    accuracy = result.accuracy
    names = [quantity.name for quantity in result.plan.scenario.asked]
    figures = {
        "design": result.design,
        "eig": result.score.eig,
        "stderr": result.score.stderr,
        "errors": dict(zip(names, accuracy.errors, strict=True)),
        "chance": accuracy.chance,
        "chance_stderr": accuracy.chance_stderr,
        "warnings": result.warnings,
        "reliable": accuracy.reliable,
    }
    if accuracy.typical_errors:
        figures["typical_errors"] = dict(zip(names, accuracy.typical_errors, strict=True))
    return figures | accuracy.facts


def _count(plan: Plan) -> list[Case]:
    return [Case(result, {"receivers": len(result.design)}) for result in by_count(plan)]


def _budget(plan: Plan, sensors: Iterable[Sequence[Any]], budget: float) -> list[Case]:
    if any(len(sensor) != 3 for sensor in sensors):
        raise InputError("Each sensor type is a name, a noise level and a price.")
    mixes = cost_front(plan, tuple(SensorType(*sensor) for sensor in sensors), budget)
    return [
        Case(mix.result, {"cost": mix.cost, "sensors": tuple(each.name for each in mix.types)})
        for mix in mixes
    ]


def _questions(plan: Plan, other: str) -> list[Case]:
    return [Case(first, other=second) for first, second in question_front(plan, other)]


def _mishaps(plan: Plan) -> list[Case]:
    """As planned; each loss, the worst first; and last the two with twice the noise."""
    found = failure_cases(plan)
    cases = [Case(found.planned, {"case": "As planned"})]
    for lost, result in sorted(found.without.items(), key=lambda item: item[1].score.eig):
        cases.append(
            Case(result, {"case": f"{plan.scenario.make_space().label(lost)} fails", "lost": lost})
        )
    cases.append(Case(found.noisier, {"case": "Twice the noise"}))
    cases.append(Case(found.redesigned, {"case": "Twice the noise, planned for"}))
    return cases


def _adapted(found: adaptive.Comparison, name: str) -> Case:
    """It has no one design, and its standard error is that of its gain over the fixed design."""
    fixed = found.fixed
    score = Estimate(fixed.score.eig + found.gain, found.stderr, fixed.score.warnings, 0.0)
    return Case(
        Result(fixed.plan, (), score, found.adaptive), {"case": name, "surveys": found.surveys}
    )


def with_policy(cases: list[Case], tried: Trial) -> list[Case]:
    """The adaptive view's two cases and the policy's, each with its times."""

    def timed(case: Case, decision: float, training: float) -> Case:
        return replace(
            case, about=case.about | {"decision_seconds": decision, "training_seconds": training}
        )

    fixed, greedy = cases
    policy = _adapted(tried.comparison, "A trained policy")
    return [
        timed(fixed, 0.0, 0.0),
        timed(greedy, tried.greedy_seconds, 0.0),
        timed(policy, tried.decision_seconds, tried.training_seconds),
    ]


def _adaptive(plan: Plan, policy: bool = False) -> list[Case]:
    found = adaptive.compare(plan)
    fixed = Case(found.fixed, {"case": "Planned in advance", "surveys": found.surveys})
    cases = [fixed, _adapted(found, "Learning as we go")]
    return with_policy(cases, trial(plan)) if policy else cases


VIEWS: dict[str, Callable[..., list[Case]]] = {
    "count": _count,
    "budget": _budget,
    "questions": _questions,
    "mishaps": _mishaps,
    "adaptive": _adaptive,
}
"""By their released names. These serve every scenario, and a network has one more of its own."""
