"""A design beside others, as a table with what it shows."""

from html import escape
from typing import TYPE_CHECKING

from bedcore.report import sentences, words
from bedcore.report.report import Marked
from bedcore.results.result import Result, Role

if TYPE_CHECKING:
    from bedcore.report.description import Description

CLEARLY = 1.03
"""An error this many times another shows as larger in a table."""
SPACINGS = {Role.EVEN: "", Role.EQUAL_STEPS: " (equal steps)", Role.EQUAL_RATIOS: " (equal ratios)"}
NAMES = {
    Role.BEST_KNOWN: "Best known",
    Role.QUICK: "From the quick search",
    Role.SHORTCUT: "By the shortcut",
    Role.OWN: "Yours",
    **{role: f"Evenly spaced{spacing}" for role, spacing in SPACINGS.items()},
}
RANKING = (
    "Designs are ranked by EIG, the expected information gain: one nat narrows the possibilities "
    "2.7 times. A higher EIG need not make every error smaller."
)


def standing(result: Result) -> tuple[str, str, str]:
    """The design's heading, its name in a table, and the words before its count."""
    if result.is_best_known:
        return "Recommendation", "Recommended", "Place"
    if result.found is None:
        return "Your design", "Yours", "You placed"
    return "The design", "This design", "It has"


def rows(description: "Description", result: Result, name: str) -> list[dict[str, str]]:
    """The result under this `name`, each of its others, and last what is known with no new
    receiver.
    """
    scenario = result.plan.scenario
    others = {NAMES[role]: result.others[role] for role in Role if role in result.others}
    table = [description.row(label, each) for label, each in ({name: result} | others).items()]
    if result.before:
        nothing = sentences.columns(scenario, result.before.accuracy)
        table.append({"Design": f"No new {words.noun(scenario)}"} | nothing)
    return table


def _even(result: Result) -> tuple[str, Result] | None:
    return next(
        ((SPACINGS[role], each) for role, each in result.others.items() if role in SPACINGS), None
    )


def against_even(result: Result, condition: str = "") -> Marked:
    """What it gains over even spacing, if that stands beside it.

    A `condition` follows the comparison.
    """
    if not (found := _even(result)):
        return ""
    scenario = result.plan.scenario
    spacing, even = found
    usual = escape(f"evenly spaced {words.nouns(scenario)}{spacing}{condition}")
    return (
        f"Compared with {usual}, these positions "
        f"{sentences.change(scenario, even.accuracy, result.accuracy)}."
    )


def why_not_even(result: Result) -> Marked:
    """If even spacing leaves some error smaller, so that a reader of the table would wonder."""
    if (
        not (found := _even(result))
        or result.accuracy.chance is not None
        or result.score.eig < found[1].score.eig
    ):
        return ""
    ours = sentences.quoted_errors(result.accuracy)
    theirs = sentences.quoted_errors(found[1].accuracy)
    errors = zip(result.plan.scenario.asked, ours, theirs, strict=True)
    if not (smaller := [each.name for each, own, even in errors if own > CLEARLY * even]):
        return ""
    return (
        f"Here even spacing leaves a smaller error in the {escape(words.listed(smaller))}. This "
        "design is made to rule out as much as it can, over all that is unknown and over all "
        "surveys."
    )
