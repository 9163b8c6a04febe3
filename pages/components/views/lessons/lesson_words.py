"""What a revealed step says, on its page and in the lessons' own site."""

from html import escape
from typing import Any

from bedcore.report import amounts, words
from bedcore.results import comparing, solving
from pages.components.charts import comparison
from pages.components.compute.calls import Compute
from pages.components.registry import adapter_of
from pages.components.views.lessons.lesson_result import WorkedStep


def _on_position(compute: Compute, result: WorkedStep, guess: float | None) -> str:
    case = result.best
    plan = case.plan
    best = f"The best place is <b>{escape(case.texts['design'])}</b>."
    if guess is None:
        return f"{best} You predicted none."
    before, yours = (compute(solving.judge, plan, design) for design in ((), (guess,)))
    where = f"Yours, at {plan.scenario.make_space().label(guess)},"
    if yours.score.eig >= case.result.score.eig:
        return (
            f"{where} is <b>as good as any place known</b>. The search chose "
            f"{escape(case.texts['design'])}."
        )
    share = amounts.percent(comparing.share_added(before, yours, case.result))
    return f"{best} {where} adds {share} of what that one adds."


def verdict(compute: Compute, result: WorkedStep, guess: Any) -> str:
    """HTML that sets the prediction against the result.

    The `guess` is a number, or an option's number as text.
    """
    step = result.step
    if step.option:
        leaders = [f"“{escape(step.option[index].label)}”" for index in result.leaders]
        said = f"<b>{words.listed(leaders)}</b> " + (
            "are about level." if len(leaders) > 1 else "comes first."
        )
        if not guess:
            return said
        chosen = f"“{escape(step.option[int(guess) - 1].label)}”"
        # The prediction was for the question's settings.
        was_right = [chosen] == leaders and not own_settings(result)
        return f"{said} Just as you predicted." if was_right else f"{said} You predicted {chosen}."
    if step.predict == "position":
        return _on_position(compute, result, guess)
    unit = result.best.plan.scenario.asked[0].unit
    predicted = "none" if guess is None else amounts.amount(guess, unit)
    return (
        f"The error is <b>{amounts.amount(result.best.numbers['error'], unit)}</b>. You predicted "
        f"{predicted}."
    )


def own_settings(result: WorkedStep) -> str:
    """Text that names the controls that have left the values of the question, if any has."""
    controls = result.step.offered()
    changed = [
        controls[key].label for key, value in result.live.items() if value != controls[key].default
    ]
    return f"This answer is for your own setting of: {'; '.join(changed)}." if changed else ""


def explanation(result: WorkedStep) -> str:
    """Markdown."""
    if not result.step.explore:
        return result.explanation
    return f"{result.explanation}\n\n**Try it:** {result.step.explore}"


def caption(result: WorkedStep) -> str:
    """Of the outcome's picture. It may be empty."""
    return adapter_of(result.best.plan.scenario).lesson_caption


def rows(result: WorkedStep) -> list[dict[str, str]]:
    """One for each option."""
    return [
        comparison.row(case.plan.scenario, option.label, case.result)
        | ({"Gap in azimuth": case.texts["gap"]} if "gap" in case.texts else {})
        | ({"It claims": case.texts["claimed"]} if result.step.predict == "claim" else {})
        for option, case in zip(result.step.option, result.cases, strict=False)
    ]
