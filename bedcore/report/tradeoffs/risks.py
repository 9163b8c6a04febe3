"""How many receivers, and what a failure costs."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import numpy as np

from bedcore.problems.prior import Quantity
from bedcore.report import amounts, sentences, words
from bedcore.report.charts import errors
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.errors import BLUE
from bedcore.report.charts.figure import OWN, PRIOR, Figure
from bedcore.report.report import Marked, Report, Table
from bedcore.report.tradeoffs.cases import cells, completed
from bedcore.results.comparing import lead
from bedcore.results.result import Result
from bedcore.results.tradeoffs.views import Case

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

HEIGHT = 250


def targeted(scenario: Scenario) -> list[Quantity]:
    """One target can have only one unit.

    So it holds for the first quantity asked about, and the others in its unit.
    """
    return [each for each in scenario.asked if each.unit == scenario.asked[0].unit]


def meets(result: Result, target: float) -> bool:
    """The `target` is an error, or for a yes/no question a chance in per cent."""
    scenario, accuracy = result.plan.scenario, result.accuracy
    if accuracy.chance is not None:
        return 100 * accuracy.chance >= target
    error_of = dict(zip(scenario.asked, sentences.quoted_errors(accuracy), strict=True))
    return all(error_of[each] <= target for each in targeted(scenario))


def _nearly_meets(result: Result, target: float) -> bool:
    """So nearly that its figures, once rounded, may equal the `target`."""
    return meets(result, 1.05 * target if result.accuracy.chance is None else target - 0.5)


def enough(cases: list[Case], target: float | None) -> Result:
    """The fewest receivers that meet the `target`. Failing that, or with no target, the most."""
    meeting = (each.result for each in cases if target is not None and meets(each.result, target))
    return next(meeting, cases[-1].result)


def _target_in_words(scenario: Scenario, target: float) -> str:
    text = (
        f"{target:g}% right"
        if scenario.kind == "yes-no"
        else amounts.amount(target, scenario.asked[0].unit)
    )
    if not errors.share_a_unit(scenario):
        text += f" in {words.listed(each.name for each in targeted(scenario))}"
    return f"The target is {text}."


def _how_many(chosen: Result, nothing: Result, target: float | None) -> Marked:
    scenario = chosen.plan.scenario
    count = len(chosen.design)
    number = escape(words.counted(scenario, count))
    order = (
        " placed one after another" if scenario.optimiser == "construction" and count > 1 else ""
    )
    if target is None:
        change = sentences.improvement(scenario, nothing.accuracy, chosen.accuracy, singular=False)
        return f"{words.capitalised(number)}{order} would {change}."
    level = escape(sentences.level(scenario, chosen.accuracy))
    if meets(chosen, target):
        return f"The target takes <b>{number}</b>{order}, for {level}."
    verdict = "only just missed" if _nearly_meets(chosen, target) else "not met"
    return f"<b>The target is {verdict}</b> by {number}{order}, which reach {level}."


def _errors_by_count(results: list[Result], x: Axis, target: float | None) -> Figure:
    scenario = results[0].plan.scenario
    accuracies = [each.accuracy for each in results]
    title, series = errors.error_series(scenario, accuracies[:1] * len(results), accuracies)
    is_logarithmic = scenario.kind != "yes-no" and all(
        min(values) > 0 for values in series.values()
    )
    figure = Figure("Accuracy", x, Axis(title, log=is_logarithmic), HEIGHT)
    errors.add_series(figure, [len(each.design) for each in results], series)
    if target and errors.share_a_unit(scenario):
        figure.line("target", INK, x.limits or (), [target] * 2, size=1, dashed=True)
    return figure


def _information_by_count(results: list[Result], x: Axis, plain: bool) -> Figure:
    counts = np.array([len(each.design) for each in results])
    eig, stderr = np.array([(each.score.eig, each.score.stderr) for each in results]).T
    figure = Figure("Information", x, Axis("Information (nats)", zero=True), HEIGHT)
    added = counts[1:]
    figure.add(
        "box",
        "gain from each",
        x=added - 0.3,
        x2=added + 0.3,
        y=0,
        y2=np.diff(eig),
        colour=PRIOR,
        opacity=0.6,
    )
    figure.band("", BLUE, counts, eig - 2 * stderr, eig + 2 * stderr)
    figure.line("in all", BLUE, counts, eig)
    figure.points(
        "", BLUE, counts, eig, size=40, tip="" if plain else [amounts.nats(value) for value in eig]
    )
    return figure


def count(cases: list[Case], target: float | None = None, plain: bool = False) -> Report:
    """The `target` is as for `meets`. With `plain`, the figures name no nats."""
    results = [each.result for each in cases]
    chosen = enough(cases, target)
    scenario = chosen.plan.scenario
    number = len(chosen.design)
    said = [] if target is None else [_target_in_words(scenario, target)]
    if number:
        subject = f"{words.noun(scenario)} is" if number == 1 else f"{words.nouns(scenario)} are"
        said.append(f"The {subject} at {words.places(scenario, chosen.design)}.")
    x = Axis(f"New {words.nouns(scenario)}", (-0.5, len(results[-1].design) + 0.5), whole=True)
    rows = [{"New": str(len(each.design))} | cells(each) for each in results[1:]]
    report = Report(
        f"How many {words.nouns(scenario)} do we need?",
        _how_many(chosen, results[0], target),
        [escape(" ".join(said))],
        tables=[Table("Each number", rows, bold=[(number - 1, "New")])],
        figures=[_errors_by_count(results, x, target), _information_by_count(results, x, plain)],
    )
    return completed(report, cases)


def mishaps(cases: list[Case], plain: bool = False) -> Report:
    """With `plain`, it names no nats."""
    planned, worst, noisier, redesigned = (cases[index].result for index in (0, 1, -2, -1))
    scenario = planned.plan.scenario
    lost = cases[1].about["lost"]
    description = scenario.describe()
    name = scenario.make_space().label(lost)
    if scenario.make_space().receivers_in([lost]):
        name = f"{words.noun(scenario)} at {name}"
    headline = words.joined(
        f"Losing the {escape(name)} would "
        f"{sentences.change(scenario, planned.accuracy, worst.accuracy)}.",
        f"Twice the noise would {sentences.change(scenario, planned.accuracy, noisier.accuracy)}.",
        description.under_more_noise(planned, noisier),
    )
    regret = f"{amounts.nats(redesigned.score.eig - noisier.score.eig)} more"
    if lead(redesigned.score, noisier.score) <= 0:
        regret = "no more"
    elif plain:
        regret = amounts.more(redesigned.score.eig, noisier.score.eig)
    gains = {
        each.about["case"]: (BLUE if each is cases[0] else PRIOR, each.result.score.eig)
        for each in cases
    }
    scene = description.scene(planned.plan, planned.design, height=220)
    description.mark(scene, "most valuable", OWN, [lost])
    report = Report(
        "What if we are wrong?",
        headline,
        [f"Had we known of the noise, a design made for it would have gained {regret}."],
        tables=[
            Table(
                "Each case", [{"Case": each.about["case"]} | cells(each.result) for each in cases]
            )
        ],
        figures=[errors.information_bars("What each case teaches us", gains, plain), scene],
    )
    return completed(report, cases)
