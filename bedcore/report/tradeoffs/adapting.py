"""What adapting gains: the greedy choice, and a trained policy, against a design that is planned in
advance.
"""

from html import escape

import numpy as np

from bedcore.report import amounts, sentences, words
from bedcore.report.charts import errors
from bedcore.report.charts.figure import PRIOR
from bedcore.report.report import Marked, Report, Table
from bedcore.report.tradeoffs.cases import cells, completed
from bedcore.results.result import Result
from bedcore.results.tradeoffs.views import Case


def _lead(adapted: Result, fixed: Result) -> int:
    """1 if it clearly gains more, −1 if it clearly gains less, and else 0."""
    gain = adapted.score.eig - fixed.score.eig
    return int(np.sign(gain)) if abs(gain) > 2 * adapted.score.stderr else 0


def _about_policy(cases: list[Case], plain: bool) -> Marked:
    fixed, greedy, policy = (each.result for each in cases)
    verdict = {
        1: f"would {sentences.change(fixed.plan.scenario, fixed.accuracy, policy.accuracy)}",
        0: "gains nothing clear over planning it all now",
        -1: "does worse than planning it all now",
    }[_lead(policy, fixed)]
    lead = policy.score.eig - greedy.score.eig
    beside = "about as much as"
    if abs(lead) > 2 * np.hypot(policy.score.stderr, greedy.score.stderr):
        beside = words.joined(
            "" if plain else amounts.nats(abs(lead)), "more than" if lead > 0 else "less than"
        )
    its_time, greedy_time = (
        amounts.duration(cases[index].about["decision_seconds"]) for index in (2, 1)
    )
    training = amounts.duration(cases[2].about["training_seconds"])
    return (
        f"The trained policy {verdict}. This is deep adaptive design: a network that has practised "
        f"on simulated surveys reads the data so far, and names the next place. It gains {beside} "
        f"learning as we go, which works out each place afresh. It decides in {its_time} against "
        f"{greedy_time}, after {training} of training that holds for these settings alone."
    )


def _row(case: Case) -> dict[str, str]:
    row = {
        "Strategy": case.about["case"],
        words.at_heading(case.result.plan.scenario): "where the data lead",
    }
    row |= cells(case.result)
    if (seconds := case.about.get("decision_seconds")) is not None:
        row["Each decision"] = amounts.duration(seconds) if seconds else "none to make"
    return row


def adaptive(cases: list[Case], plain: bool = False) -> Report:
    """A third case is a trained policy's. With `plain`, it names no nats."""
    fixed, adapted = cases[0].result, cases[1].result
    scenario = fixed.plan.scenario
    level = escape(sentences.level(scenario, fixed.accuracy))
    headline = (
        f"Here learning as we go gains nothing clear. Planning it all now gives <b>{level}</b>."
    )
    detail = f"From {cases[1].about['surveys']} simulated surveys."
    if _lead(adapted, fixed) > 0:
        headline = (
            "On average, learning as we go would "
            f"{sentences.change(scenario, fixed.accuracy, adapted.accuracy)}."
        )
        if np.greater(
            sentences.quoted_errors(adapted.accuracy), sentences.quoted_errors(fixed.accuracy)
        ).any():
            detail += (
                " It seeks the most information in all, which need not make every error smaller."
            )
    gain = amounts.nats(adapted.score.eig - fixed.score.eig, adapted.score.stderr)
    gains = {
        each.about["case"]: (PRIOR if each is cases[0] else errors.BLUE, each.result.score.eig)
        for each in cases
    }
    policy = _about_policy(cases, plain) if len(cases) > 2 else ""
    report = Report(
        "Plan it all now, or learn as we go?",
        headline,
        [detail],
        tables=[Table("Each strategy", list(map(_row, cases)), note=policy)],
        figures=[errors.information_bars("What each strategy teaches us", gains, plain)],
        technical=f"Against the best fixed design the gain is {gain}.",
    )
    return completed(report, cases)
