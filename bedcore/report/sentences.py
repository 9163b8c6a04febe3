"""What a design achieves, in the user's units."""

from __future__ import annotations

import math
from dataclasses import replace
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from bedcore.report import amounts, words
from bedcore.report.report import Marked
from bedcore.results.accuracy import Accuracy
from bedcore.results.comparing import about_level
from bedcore.results.result import Result

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

UNRELIABLE = " (unreliable)"


def unreliable_mark(*accuracies: Accuracy) -> str:
    """Goes wherever a figure does, since a reader may never reach the warning that says why."""
    return "" if all(each.reliable for each in accuracies) else UNRELIABLE


def quoted_errors(accuracy: Accuracy) -> tuple[float, ...]:
    """The root-mean-square errors, or the typical ones if the prior's far tail would decide
    those.
    """
    return accuracy.typical_errors or accuracy.errors


def error_name(accuracy: Accuracy) -> str:
    """Of the `quoted_errors`."""
    return "typical error" if accuracy.typical_errors else "error"


def _rounded(scenario: Scenario, accuracy: Accuracy) -> list[float]:
    """The `quoted_errors`, without the digits that this kind of scenario cannot support."""
    digits = scenario.vocabulary.digits
    return [float(f"{error:.{digits}g}") if digits else error for error in quoted_errors(accuracy)]


def _errors(scenario: Scenario, accuracy: Accuracy) -> dict[str, str]:
    """By the names of their quantities."""
    pairs = zip(scenario.asked, _rounded(scenario, accuracy), strict=True)
    return {each.name: amounts.amount(error, each.unit) for each, error in pairs}


def columns(scenario: Scenario, accuracy: Accuracy) -> dict[str, str]:
    """For a table."""
    doubt = unreliable_mark(accuracy)
    if accuracy.chance is not None:
        return {"Chance of a right answer": amounts.chance(accuracy, with_stderr=True) + doubt}
    errors = _errors(scenario, accuracy).items()
    return {
        f"{words.capitalised(name)} {error_name(accuracy)}": error + doubt for name, error in errors
    }


def by_guessing(accuracy: Accuracy) -> str:
    """Follows a chance of a right answer, which means little without it."""
    return f"(guessing gives {amounts.chance(accuracy.guessing)})" if accuracy.guessing else ""


def level(scenario: Scenario, accuracy: Accuracy) -> str:
    """Such as "±30 m in epicentre and ±60 m in depth"."""
    doubt = unreliable_mark(accuracy)
    if accuracy.chance is not None:
        right = f"a right yes or no in {amounts.chance(accuracy)} of surveys"
        return words.joined(right, by_guessing(accuracy)) + doubt
    text = (
        words.listed(f"{error} in {name}" for name, error in _errors(scenario, accuracy).items())
        + doubt
    )
    return f"typically {text}" if accuracy.typical_errors else text


def estimators_gap(result: Result) -> str:
    """What an estimator other than the referee reads for its own design, against the referee."""
    plan = result.plan
    if not result.curve or plan.method.estimator == plan.scenario.referee:
        return ""
    space = plan.scenario.make_space()
    away = np.linalg.norm(space.flat(space.candidates) - space.flat(result.design[-1:]), axis=1)
    read = float(result.curve.eig[np.argmin(away)])
    gap = read - result.score.eig
    if about_level(read, result.score.eig):
        return (
            f"{plan.method.estimator} reads about the true {amounts.nats(result.score.eig)} there."
        )
    return (
        f"{plan.method.estimator} reads {amounts.nats(read)} there, but the true gain is "
        f"{amounts.nats(result.score.eig)}: it reads too {'high' if gap > 0 else 'low'}."
    )


def precision_of_chance(accuracy: Accuracy) -> str:
    """The chance with its standard error, as a sentence. It is empty if no yes or no is asked."""
    return (
        ""
        if accuracy.chance is None
        else f"The chance is {amounts.chance(accuracy, with_stderr=True)}."
    )


def _range_of_changes(scenario: Scenario, before: Accuracy, after: Accuracy, ending: str) -> Marked:
    """For more quantities than a sentence can name: the two whose errors end smallest and
    largest.
    """
    triples = zip(scenario.asked, quoted_errors(before), quoted_errors(after), strict=True)
    shares = sorted((new / old if old else 1.0, each.name) for each, old, new in triples)
    least, most = (
        f"<b>{amounts.figure(100 * share)}%</b> ({escape(name)})"
        for share, name in (shares[0], shares[-1])
    )
    return (
        f"leave{ending} the {len(shares)} {error_name(after)}s between {least} and {most} of what "
        "they were"
    )


def _change_of_chance(before: Accuracy, after: Accuracy, ending: str) -> Marked:
    """A difference within two standard errors is none."""
    what = "the chance of a right yes or no"
    old, new = amounts.chance(before), amounts.chance(after)
    difference = (after.chance or 0) - (before.chance or 0)
    if old == new:
        return f"leave{ending} {what} at <b>{new}</b>"
    if abs(difference) <= 2 * math.hypot(before.chance_stderr or 0, after.chance_stderr or 0):
        return f"leave{ending} {what} much as it was, at <b>{new}</b>"
    return f"{'raise' if difference > 0 else 'lower'}{ending} {what} from {old} to <b>{new}</b>"


def _change_of_errors(scenario: Scenario, before: Accuracy, after: Accuracy, ending: str) -> Marked:
    """Each verb follows its own numbers, and is not repeated."""
    typical = "typical " if after.typical_errors else ""
    clauses = []
    last_verb = ""
    for each, old, new in zip(
        scenario.asked, _rounded(scenario, before), _rounded(scenario, after), strict=True
    ):
        was, now = (escape(amounts.amount(error, each.unit), quote=False) for error in (old, new))
        if was == now:
            verb = "leave"
            figures = f"at <b>{now}</b>"
        else:
            verb = "cut" if new < old else "raise"
            figures = f"from {was} to <b>{now}</b>"
        clause = f"the {typical}{escape(each.name, quote=False)} error {figures}"
        clauses.append(clause if verb == last_verb else f"{verb}{ending} {clause}")
        last_verb = verb
    *others, last = clauses
    return f"{', '.join(others)}, and {last}" if others else last


def change(scenario: Scenario, before: Accuracy, after: Accuracy, singular: bool = False) -> Marked:
    """Such as "cut the depth error from ±200 m to <b>±110 m</b>".

    With a `singular` subject, it is "cuts".
    """
    ending = "s" if singular else ""
    if after.chance is not None:
        text = _change_of_chance(before, after, ending)
    elif len(scenario.asked) > words.MOST_NAMED:
        text = _range_of_changes(scenario, before, after, ending)
    else:
        text = _change_of_errors(scenario, before, after, ending)
    doubt = unreliable_mark(before, after)
    return f"{text}<b>{doubt}</b>" if doubt else text


def improvement(scenario: Scenario, before: Accuracy, after: Accuracy, singular: bool) -> Marked:
    """As `change`, for receivers that are added.

    On average they cannot do harm, so any that shows is scatter.
    """
    capped = replace(after, errors=tuple(map(min, before.errors, after.errors)))
    if before.typical_errors and after.typical_errors:
        capped = replace(
            capped, typical_errors=tuple(map(min, before.typical_errors, after.typical_errors))
        )
    return change(scenario, before, capped, singular)


def _the_existing(scenario: Scenario, count: int) -> str:
    """Such as "the two existing stations"."""
    if words.noun(scenario) == "receiver":
        return f"the {words.receivers(count, 'existing station')}"
    one, several = f"existing {words.noun(scenario)}", f"existing {words.nouns(scenario)}"
    return f"the {words.receivers(count, one, several)}"


def what_it_does(result: Result) -> Marked:
    """The sentence that answers a scenario's question."""
    scenario = result.plan.scenario
    count, existing = len(result.design), len(result.plan.existing)
    asked = f"{words.yes_or_no(scenario)} " if scenario.kind == "yes-no" else ""
    subject = (
        f"this {words.noun(scenario)}" if count == 1 else f"these {words.counted(scenario, count)}"
    )
    if not (count and result.before):
        state = f"With {subject}" if count else f"With {_the_existing(scenario, existing)}"
        opening = asked + (state if count or existing else "Before any survey")
        achieved = escape(level(scenario, result.accuracy), quote=False)
        return f"{escape(opening, quote=False)}, expect <b>{achieved}</b>."
    if existing:
        subject = f"added to {_the_existing(scenario, existing)}, {subject}"
    opening = escape(asked + words.capitalised(subject), quote=False)
    return (
        f"{opening} {improvement(scenario, result.before.accuracy, result.accuracy, count == 1)}."
    )
