"""What the reports of all the trade-offs share."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

from bedcore.report import amounts, sentences, words
from bedcore.report.report import Report
from bedcore.results.result import Result
from bedcore.results.tradeoffs.views import Case


def cells(result: Result) -> dict[str, str]:
    """Of one case, for a table."""
    scenario = result.plan.scenario
    places = (
        {words.at_heading(scenario): words.places(scenario, result.design)} if result.design else {}
    )
    achieved = scenario.describe().further_cells(result) | sentences.columns(
        scenario, result.accuracy
    )
    return places | achieved | {"EIG": amounts.nats(result.score.eig, result.score.stderr)}


def completed(report: Report, cases: Sequence[Case]) -> Report:
    """With the warnings of all the `cases`, the first one's assumptions, and any remark."""
    first = cases[0].result
    scenario = first.plan.scenario
    results = [result for case in cases for result in (case.result, case.other) if result]
    warnings = scenario.vocabulary.worded(
        warning for result in results for warning in result.warnings
    )
    description = scenario.describe()
    details = list(report.details)
    if description.of_posterior_errors:
        details.append(escape(description.of_posterior_errors, quote=False))
    assumptions = description.assumptions(first)
    return replace(report, details=details, warnings=warnings, assumptions=assumptions)
