"""One step of a lesson: predict, reveal, explain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report.charts.figure import Figure
from bedcore.report.outlets import html
from pages.components import scenes
from pages.components.frame.buttons import button
from pages.components.frame.controls import Choice, Control, Number, Toggle, Whole
from pages.components.page import Page
from pages.components.views.lessons import lesson_pictures, lesson_words
from pages.components.views.lessons.lesson_file import Lesson, Step, lesson_files, read_lesson
from pages.components.views.lessons.lesson_result import WorkedStep, work_out

WIDTHS = (1, 1.65)
"""Of the words, and of the pictures and table beside them."""
STACKED = 255
"""Pixels, of each of two pictures above each other."""


@dataclass(frozen=True)
class _Guess(Number):
    """Empty until the student commits."""

    def shown(self, value: Any, text: str | None) -> Any:
        return value


def _lessons(page: Page) -> dict[str, Lesson]:
    lessons = {}
    for name, path in lesson_files().items():
        try:
            lessons[name] = page.attempt(_read, path, path.stat().st_mtime)
        except InputError as error:
            page.problems.append(str(error))
    return lessons


def _read(path: Path, _modified: float) -> Lesson:
    return read_lesson(path)


def prediction(step: Step, plan: Plan) -> Control:
    label = "Your prediction"
    meaning = "Commit to an answer before you see the result."
    scenario = plan.scenario
    if step.option:
        options = {str(index): each.label for index, each in enumerate(step.option, 1)}
        return Choice("guess", label, meaning, "", options, buttons=True)
    if step.predict == "position":
        low, high = scenario.candidates[[0, -1]].tolist()
        return _Guess(
            "guess",
            f"{label}: click the picture, or type a position (m)",
            meaning,
            None,
            low,
            high,
            10,
        )
    name, unit, column = scenario.asked[0]
    spread = float(f"{1.2 * scenario.parameters(1024, 0)[:, column].std():.2g}")
    return _Guess(
        "guess",
        f"{label}: the {name} error (±{unit})",
        meaning,
        None,
        0,
        spread,
        1 if spread > 20 else 0.01,
    )


def _navigation(page: Page, lessons: dict[str, Lesson]) -> Callable[[str], None]:
    """Back and Next run through all lessons, and on to the game. It gives what draws another Next.

    Disabled, they would drop the keyboard's focus.
    """
    stops = [
        (key, number + 1) for key, lesson in lessons.items() for number in range(len(lesson.step))
    ]
    here = stops.index((page["lesson"], page["step"]))
    count = len(lessons[page["lesson"]].step)

    def go_by(steps: int) -> None:
        # The address is read again, as a click just before this one may have moved on since the
        # page was drawn.
        present = (page.latest("lesson"), page.texts.get("step", "1"))
        start = next(
            (at for at, (key, number) in enumerate(stops) if (key, str(number)) == present), here
        )
        index = len(stops) if page.latest("view") == "game" else max(start + steps, 0)
        page.keep_only()
        page.set(
            **dict(zip(("lesson", "step"), stops[index], strict=True))
            if index < len(stops)
            else {"view": "game"}
        )

    onward = (
        "Next"
        if page["step"] < count
        else "Next lesson"
        if here + 1 < len(stops)
        else "Next: beat the optimiser"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        page.draw("lesson", keeping=[], label_visibility="collapsed", width=340)
        button("Back", partial(go_by, -1), "back", icon=":material/chevron_left:")
        button(onward, partial(go_by, 1), "next", icon=":material/chevron_right:")
        st.caption(f"Step {page['step']} of {count}", width="content")
    return partial(button, onward, partial(go_by, 1), icon=":material/chevron_right:")


def _asking(page: Page, step: Step, live: dict[str, Any], guess: tuple[float, ...]) -> None:
    plan, cases = step.plan(live), step.named_designs(live)
    figure = lesson_pictures.asked(page.compute, step, live, guess)
    x = plan.scenario.candidates
    owners = {position: index for index, (_, design) in enumerate(cases) for position in design}
    anywhere = not figure.pickable

    def pick(index: float) -> None:
        if not step.option:
            page.set(guess=float(min(max(round(x[int(index)]), x[0]), x[-1])))
        else:
            chosen = (
                owners[min(owners, key=lambda at: abs(at - x[int(index)]))]
                if anywhere
                else int(index)
            )
            page.set(guess=str(chosen + 1))

    if anywhere and (step.predict == "position" or lesson_pictures.apart(cases)):
        scenes.make_clickable(figure, plan.scenario)
    figure.hint = "Click to predict" if figure.pickable else ""
    with st.columns([2, 1])[0] if figure.equal else st.container():  # A map is square.
        page.show(figure, pick if page.shows("guess") else None)


def _in_a_row(page: Page, figures: Sequence[Figure]) -> None:
    for column, figure in zip(
        st.columns(len(figures), vertical_alignment="bottom"), figures, strict=True
    ):
        with column:
            page.show(figure)


def _telling(page: Page, step: Step, live: dict[str, Any]) -> WorkedStep:
    with page.refusing():
        result = work_out(page.attempt, step, live)
        explanation = lesson_words.explanation(result)
    verdict = lesson_words.verdict(page.compute, result, page["guess"])
    st.html(html.answer(verdict, lesson_words.own_settings(result)))
    st.markdown(explanation)
    if result.warnings:
        st.html(html.cautions(result.warnings))
    return result


def _picturing(page: Page, result: WorkedStep, guess: tuple[float, ...]) -> None:
    figures = lesson_pictures.revealed(page.compute, result, guess)
    if not result.step.option:
        # With no table there is room to stand them over each other, on one axis.
        for figure in figures:
            page.show(figure.at_height(STACKED))
        return
    _in_a_row(page, figures)
    page.table(lesson_words.rows(result))
    if caption := lesson_words.caption(result):
        st.caption(caption)
    if close_ups := lesson_pictures.crossings(page.compute, result):
        _in_a_row(page, close_ups)


def _reveal(page: Page) -> None:
    """The button is never disabled, since a choice may be on its way to the server."""
    if page.latest("guess") == "" and page.shows("guess"):
        st.toast("Choose an answer first.")
    else:
        page.set(revealed=True)


def show(page: Page) -> None:
    lessons = _lessons(page)
    if not lessons:
        page.ready()
        page.refuse("There are no lessons in assets/lessons.")
    titles = {
        key: f"{number}. {lesson.title}" for number, (key, lesson) in enumerate(lessons.items(), 1)
    }
    page.add(
        Choice("lesson", "Lesson", "Each takes about ten minutes.", next(iter(lessons)), titles)
    )
    lesson = lessons[page["lesson"]]
    page.add(
        Whole("step", "Step", "", 1, 1, len(lesson.step)), Toggle("revealed", "Revealed", "", False)
    )
    step = lesson.step[page["step"] - 1]
    revealed = page["revealed"]
    page.add(*step.offered().values(), prediction(step, step.plan()))
    page.ready()
    live = {key: page[key] for key in step.controls}
    draw_next = _navigation(page, lessons)
    guess = (page["guess"],) if step.predict == "position" and page["guess"] is not None else ()
    text, pictures = st.columns(WIDTHS, gap="medium")
    with text, st.container(key="lesson-text"):
        introduction = f"{lesson.introduction}\n\n" if page["step"] == 1 and not revealed else ""
        st.markdown(f"{introduction}**{' '.join(step.ask.split())}**")
        # The controls come before all that they change, so that they stay under the hand.
        with st.container(horizontal=True, gap="medium"):
            page.draw(*step.controls if revealed else ["guess"])
        if revealed:
            again = page.setting(revealed=None, **dict.fromkeys(step.controls))
            button("Predict again", again, "reveal", type="primary")
        else:
            button("Reveal", partial(_reveal, page), "reveal", type="primary")
        result = _telling(page, step, live) if revealed else None
    with pictures:
        if result:
            _picturing(page, result, guess)
        else:
            _asking(page, step, live, guess)
    if revealed:
        draw_next("next-below")
