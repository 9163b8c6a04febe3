"""One step of a lesson: predict, reveal, explain."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.scenarios.network.scenario import Network
from pages.components import scenes
from pages.components.charts import comparison
from pages.components.compute import results
from pages.components.frame import words
from pages.components.frame.controls import Choice, Control, Number, Toggle, Whole
from pages.components.page import ASSETS, Page
from pages.components.views.lessons import lesson_pictures
from pages.components.views.lessons.lesson_file import Lesson, Step, read_lesson
from pages.components.views.lessons.lesson_result import Result, work_out


@dataclass(frozen=True)
class _Guess(Number):
    """Empty until the student commits."""

    def shown(self, value: Any, text: str | None) -> Any:
        return value

    def widget(self, value: Any, **common: Any) -> None:
        low, high, step = float(self.low), float(self.high), float(self.step)
        st.number_input(min_value=low, max_value=high, value=None, step=step, format="%g", **common)


def _lessons(page: Page) -> dict[str, Lesson]:
    lessons = {}
    for path in sorted((ASSETS / "lessons").glob("*.toml")):
        try:
            lessons[path.stem.lstrip("0123456789-") or path.stem] = page.attempt(_read, path, path.stat().st_mtime)
        except InputError as error:
            page.problems.append(str(error))
    return lessons


def _read(path: Path, _modified: float) -> Lesson:
    return read_lesson(path)


def _prediction(step: Step, plan: Plan) -> Control:
    label, meaning, scenario = "Your prediction", "Commit to an answer before you see the result.", plan.scenario
    if step.option:
        options = {str(index): each.label for index, each in enumerate(step.option, 1)}
        return Choice("guess", label, meaning, "", options, buttons=True)
    if step.predict == "position":
        low, high = scenario.candidates[[0, -1]].tolist()
        return _Guess("guess", f"{label}: click the picture, or type a position (m)", meaning, None, low, high, 10)
    name, unit, column = scenario.asked[0]
    spread = float(f"{1.2 * scenario.parameters(1024, 0)[:, column].std():.2g}")
    return _Guess("guess", f"{label}: the {name} error (±{unit})", meaning, None, 0, spread, 1 if spread > 20 else 0.01)


def _on_position(page: Page, result: Result) -> str:
    case, guess = result.best, page["guess"]
    plan, best = case.plan, f"The best place is <b>{escape(case.texts['design'])}</b>."
    if guess is None:
        return f"{best} You predicted none."
    before, yours = (page.compute(results.judge, plan, design) for design in ((), (guess,)))
    where = f"Yours, at {plan.scenario.label(guess)},"
    if yours.score.eig >= case.verdict.score.eig:
        return f"{where} is <b>as good as any place known</b>. The search chose {escape(case.texts['design'])}."
    share = words.percent(comparison.share_added(before, yours, case.verdict))
    return f"{best} {where} adds {share} of what that one adds."


def _verdict(page: Page, result: Result) -> str:
    """HTML that sets the prediction against the result."""
    step, guess = result.step, page["guess"]
    if step.option:
        leaders = [f"“{escape(step.option[index].label)}”" for index in result.leaders]
        said = f"<b>{words.listed(leaders)}</b> " + ("are about level." if len(leaders) > 1 else "comes first.")
        if not guess:
            return said
        chosen = f"“{escape(step.option[int(guess) - 1].label)}”"
        return f"{said} Just as you predicted." if [chosen] == leaders else f"{said} You predicted {chosen}."
    if step.predict == "position":
        return _on_position(page, result)
    unit = result.best.plan.scenario.asked[0].unit
    predicted = "none" if guess is None else words.amount(guess, unit)
    return f"The error is <b>{words.amount(result.best.numbers['error'], unit)}</b>. You predicted {predicted}."


def _navigation(page: Page, lessons: dict[str, Lesson]) -> None:
    """Back and Next run through all lessons, and on to the game. Disabled, they would drop the keyboard's focus."""
    stops = [(key, number + 1) for key, lesson in lessons.items() for number in range(len(lesson.step))]
    here, count = stops.index((page["lesson"], page["step"])), len(lessons[page["lesson"]].step)

    def go_to(index: int) -> None:
        page.keep_only()
        page.set(**dict(zip(("lesson", "step"), stops[index], strict=True)) if index < len(stops) else {"view": "game"})

    onward = "Next" if page["step"] < count else "Next lesson" if here + 1 < len(stops) else "Next: beat the optimiser"
    with st.container(horizontal=True, vertical_alignment="center"):
        page.draw("lesson", keeping=[], label_visibility="collapsed", width=340)
        st.button("Back", icon=":material/chevron_left:", key="back", on_click=go_to, args=(max(here - 1, 0),))
        st.button(onward, icon=":material/chevron_right:", key="next", on_click=go_to, args=(here + 1,))
        st.caption(f"Step {page['step']} of {count}", width="content")


def _asking(page: Page, step: Step, plan: Plan, live: dict[str, Any], guess: tuple[float, ...]) -> None:
    plans = [step.plan(live, step.values(option.settings)) for option in step.option]
    cases = [(each, each.scenario.positions(option.design)) for each, option in zip(plans, step.option, strict=True)]
    figure, x = lesson_pictures.scene(page, step, plan, cases, guess, False), plan.scenario.candidates

    owners = {position: index for index, (_, design) in enumerate(cases) for position in design}
    anywhere = not figure.pickable

    def pick(index: float) -> None:
        if not step.option:
            page.set(guess=float(min(max(round(x[int(index)]), x[0]), x[-1])))
        else:
            chosen = owners[min(owners, key=lambda at: abs(at - x[int(index)]))] if anywhere else int(index)
            page.set(guess=str(chosen + 1))

    if anywhere and (step.predict == "position" or lesson_pictures.apart(cases)):
        scenes.make_clickable(figure, plan.scenario)
    figure.hint = "Click to predict" * figure.pickable
    with st.columns([1.3, 1])[0] if isinstance(plan.scenario, Network) else st.container():  # A map is square.
        figure.show(page.presenting, pick if page.shows("guess") else None)


def _revealing(page: Page, step: Step, plan: Plan, live: dict[str, Any], guess: tuple[float, ...]) -> None:
    try:
        result = work_out(page.attempt, step, live)
        explanation = result.explanation
    except InputError as error:
        page.refuse(error)
    changed = [page.controls[key].label for key in live if live[key] != page.controls[key].default]
    detail = f"This answer is for your own setting of: {'; '.join(changed)}." * bool(changed)
    st.html(words.answer(_verdict(page, result), detail))
    st.markdown(explanation + f"\n\n**Try it:** {step.explore}" * bool(step.explore))
    left, right = st.columns([1.3, 1], vertical_alignment="bottom")
    with left:
        cases = [(case.plan, case.verdict.design) for case in result.cases]
        lesson_pictures.scene(page, step, plan, cases, guess, True).show(page.presenting)
    with right:
        lesson_pictures.outcome(page, result, guess).show(page.presenting)
    if isinstance(plan.scenario, Network):
        st.caption("The dots are one simulated event, whose picks may be lucky or not. The table averages over many.")
    if not step.option:
        return
    if step.arcs:
        lesson_pictures.crossings(page, result)
    rows = [
        comparison.row(case.plan.scenario, option.label, case.verdict)
        | ({"Gap in azimuth": case.texts["gap"]} if "gap" in case.texts else {})
        | ({"It claims": case.texts["claimed"]} if step.predict == "claim" else {})
        for option, case in zip(step.option, result.cases, strict=True)
    ]
    page.table(rows)


def show(page: Page) -> None:
    lessons = _lessons(page)
    if not lessons:
        page.ready()
        page.refuse("There are no lessons in assets/lessons.")
    titles = {key: f"{number}. {lesson.title}" for number, (key, lesson) in enumerate(lessons.items(), 1)}
    page.add(Choice("lesson", "Lesson", "Each takes about ten minutes.", next(iter(lessons)), titles))
    lesson = lessons[page["lesson"]]
    page.add(Whole("step", "Step", "", 1, 1, len(lesson.step)), Toggle("revealed", "Revealed", "", False))
    step, revealed = lesson.step[page["step"] - 1], page["revealed"]
    page.add(*step.offered().values(), _prediction(step, step.plan()))
    page.ready()
    live = {key: page[key] for key in step.controls}
    _navigation(page, lessons)
    introduction = f"{lesson.introduction}\n\n" * (page["step"] == 1 and not revealed)
    st.markdown(f"{introduction}**{' '.join(step.ask.split())}**")
    # The controls come before all that they change, so that they stay under the hand.
    left, right = st.columns([3, 1], vertical_alignment="bottom", gap="large")
    with left.container(horizontal=True, gap="large"):
        page.draw(*step.controls if revealed else ["guess"])
    right.button(
        "Predict again" if revealed else "Reveal",
        key="reveal",
        type="primary",
        disabled=not revealed and page["guess"] == "" and page.shows("guess"),
        on_click=page.set,
        kwargs={"revealed": not revealed} | dict.fromkeys(step.controls if revealed else ()),
    )
    guess = (page["guess"],) if step.predict == "position" and page["guess"] is not None else ()
    (_revealing if revealed else _asking)(page, step, step.plan(live), live, guess)
