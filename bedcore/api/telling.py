"""The report of each public result.

Its errors and pictures cost time, so they are worked out only on request.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape

import numpy as np

from bedcore.arrays import Array, Position, as_design
from bedcore.caveats import Caveat, Concern
from bedcore.errors import InputError
from bedcore.estimate import Estimate
from bedcore.estimators.base import Scores
from bedcore.optimisers import Found
from bedcore.own.running import running
from bedcore.plan import Plan
from bedcore.report import amounts, words
from bedcore.report.charts import curves, errors
from bedcore.report.report import Report
from bedcore.report.sentences import precision_of_chance
from bedcore.results import solving
from bedcore.results.accuracy import Accuracy
from bedcore.results.result import UNSCORED, Result
from bedcore.results.study import Row

CHANGED = "The problem has changed since this result was computed."


def explained(
    bare: Result, work_out: Callable[[Plan], Result], is_same: Callable[[Result], bool]
) -> Result:
    """The result in full; or else the `bare` one, with the reason why no more can be said of it.

    A user's code may have changed meanwhile, and `is_same` tells whether the full result is still
    of the same problem.
    """
    plan = bare.plan
    if not plan.scenario.quantities:
        return bare
    try:
        with running(current := plan.scenario.current()):
            full = work_out(replace(plan, scenario=current))
        if is_same(full):
            return full
        reason = CHANGED
    except InputError as error:
        reason = str(error)
    return replace(
        bare,
        remarks=(*bare.remarks, Caveat(f"No more can be said. {reason}", concern=Concern.METHOD)),
    )


def bare_result(
    plan: Plan, design: tuple[Position, ...], score: Estimate, found: Found | None = None
) -> Result:
    """With a score, but no errors."""
    remarks = solving.remarks_on(plan, found, score) if found else ()
    return Result(plan, design, score, Accuracy((), None), found, remarks)


def searched(bare: Result) -> Result:
    """A search's `bare` result, `explained`."""
    found = bare.found
    assert found
    return explained(
        bare,
        lambda plan: solving.conclude(plan, found),
        lambda full: full.score.eig == bare.score.eig,
    )


def of_design(bare: Result, pictures: bool) -> Report:
    """Its curve is the referee's, so that a picture never has to train a network."""
    result = searched(bare)
    description = result.plan.scenario.describe()
    plan = result.plan.by_referee
    if not pictures:
        return description.report(result)
    with running(plan.scenario):
        figures = description.figures(solving.with_curve(replace(result, plan=plan), plan))
    return replace(description.report(result), figures=figures)


def of_accuracy(
    plan: Plan, design: tuple[Position, ...], accuracy: Accuracy, pictures: bool
) -> Report:
    """Beside the errors without the design."""
    bare = Result(plan, design, UNSCORED, accuracy)
    result = explained(
        bare, lambda now: solving.examine(now, design), lambda full: full.accuracy == accuracy
    )
    description = result.plan.scenario.describe()
    figures = [description.error_bars(result)] if pictures else []
    return replace(
        description.report(result), figures=figures, technical=precision_of_chance(accuracy)
    )


def of_estimate(plan: Plan, score: Estimate, pictures: bool) -> Report:
    """As the plan's own estimator reads it."""
    name = plan.method.estimator
    gain = amounts.nats(score.eig, score.stderr)
    figure = errors.information_bars("Expected information gain", {name: (errors.BLUE, score.eig)})
    headline = f"By {escape(name)}, the expected information gain is <b>{gain}</b>."
    return Report(
        "What does this design teach?", headline, warnings=score.warnings, figures=[figure]
    )


def of_curve(
    plan: Plan, fixed: Sequence[Position], scores: Scores, is_open: Array, pictures: bool
) -> Report:
    """The best of the candidates that `is_open` masks."""
    scenario = plan.scenario
    noun = words.noun(plan.scenario)
    index = int(np.argmax(np.where(is_open, scores.eig, -np.inf)))
    [best] = as_design(scenario.candidates[[index]])
    subject = f"One more {noun}" if fixed else f"One {noun}"
    gain = amounts.nats(scores.eig[index], scores.stderr[index])
    where = escape(words.places(scenario, [best]))
    headline = (
        f"{escape(subject)} gains most at <b>{where}</b>, for {gain}{' in all' if fixed else ''}."
    )
    warnings = scenario.vocabulary.worded([*scenario.notes, *scores.warnings])
    title = f"Information with {subject[0].lower()}{subject[1:]} here"
    figures = [curves.of_one_more(title, plan, scores, fixed, best)] if pictures else []
    return Report(scenario.describe().question, headline, warnings=warnings, figures=figures)


def of_study(rows: list[Row], pictures: bool) -> Report:
    """Its report needs pandas, which is slow to import."""
    from bedcore.report.studies import study_report

    return study_report(rows)
