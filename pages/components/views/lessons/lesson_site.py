"""The lessons as a web site that needs no server: a page for each step, made from the lessons' own
files.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from bedcore import progress
from bedcore.errors import InputError
from bedcore.report import words
from bedcore.report.outlets import html
from bedcore.report.prose import prose
from bedcore.runtime.workers import in_threads
from pages.components.assets import asset
from pages.components.charts import sweep
from pages.components.compute.calls import directly
from pages.components.frame.controls import Choice, Slider, on_step, round_step
from pages.components.standalone.document import Document, Stops
from pages.components.standalone.pictures import picture
from pages.components.views.lessons import lesson_pictures, lesson_words
from pages.components.views.lessons.lesson_file import Lesson, Step, lesson_files, read_lesson
from pages.components.views.lessons.lesson_result import WorkedStep, work_out
from pages.components.views.lessons.lesson_view import prediction

GUESSES = 40
"""About as many stops has a slider on which a number is predicted."""
TITLE = "Can you predict the best survey?"
WIDE = 520
"""Pixels, of a picture that has a column to itself."""


@dataclass(frozen=True)
class _Place:
    """A step within the site."""

    number: int
    """Of the lesson, from 1."""
    lesson: Lesson
    index: int

    @property
    def file(self) -> str:
        return f"lesson-{self.number}-step-{self.index + 1}.html"


def _guesses(step: Step) -> Stops:
    """The first stop stands for no prediction."""
    plan = step.plan()
    control = prediction(step, plan)
    if isinstance(control, Choice):
        return Stops("guess", control.label, control.help, {"": "none", **control.options}, "")
    assert isinstance(control, Slider)
    spread = np.linspace(control.low, control.high, GUESSES + 1)
    rounded = (
        on_step(each, round_step(control.high - control.low, GUESSES * 2)) for each in spread
    )
    values = [min(max(each, control.low), control.high) for each in rounded]
    names: dict[Any, str] = {None: "none yet"} | {each: f"{each:,.10g}" for each in values}
    return Stops("guess", control.label.replace("type", "slide to"), control.help, names, None)


def _sliders(step: Step) -> list[Stops]:
    return [
        Stops(key, each.label, each.help, sweep.values_of(each, each.default), each.default)
        for key, each in step.offered().items()
    ]


def _worked_out(step: Step, live: dict[str, Any]) -> tuple[WorkedStep, str] | str:
    """With its explanation. Or else the refusal."""
    try:
        return (result := work_out(directly, step, live)), lesson_words.explanation(result)
    except InputError as error:
        return str(error)


def _verdict(result: WorkedStep, guess: Any) -> str:
    return html.answer(
        lesson_words.verdict(directly, result, guess), lesson_words.own_settings(result)
    )


def _pictures(result: WorkedStep, placed: Sequence[tuple[float, ...]]) -> str:
    """With a frame for each design that may be `placed` as the prediction."""
    scenes, outcomes = zip(
        *(lesson_pictures.revealed(directly, result, each) for each in placed), strict=True
    )
    if not result.step.option:
        return picture(scenes, nats=True, width=WIDE) + picture(outcomes, nats=True, width=WIDE)
    pair = picture(scenes, nats=True, width=340) + picture(
        outcomes, lesson_words.caption(result), nats=True, width=340
    )
    close_ups = "".join(
        picture([each], width=210) for each in lesson_pictures.crossings(directly, result)
    )
    table = (
        html.table(lesson_words.rows(result))
        + '<p class="detail">EIG is the expected information gain.</p>'
    )
    return (
        f'<div class="in-a-row">{pair}</div>{table}<div class="in-a-row '
        f'close-ups">{close_ups}</div>'
    )


def _step(document: Document, step: Step, introduction: str) -> str:
    guesses, sliders = _guesses(step), _sliders(step)
    is_placed = step.predict == "position"
    placed = [() if each is None else (each,) for each in guesses.values] if is_placed else [()]
    frames = guesses if is_placed else None
    verdicts = []
    texts = []
    pictures = []
    for choice in itertools.product(*(each.values for each in sliders)):
        found = _worked_out(
            step, {each.key: value for each, value in zip(sliders, choice, strict=True)}
        )
        if isinstance(found, str):
            verdicts += [html.answer("No answer at these values.", found)] * len(guesses.values)
            texts.append("")
            pictures.append("")
        else:
            verdicts += [_verdict(found[0], guess) for guess in guesses.values]
            texts.append(prose(found[1]) + html.cautions(found[0].warnings))
            pictures.append(_pictures(found[0], placed))
    asking = picture(
        [lesson_pictures.asked(directly, step, {}, each) for each in placed], nats=True, width=WIDE
    )
    predicting = document.buttons(guesses) if step.option else document.slider(guesses)
    return f"""<div class="beside"><div>
<div class="before">{prose(introduction)}</div>
<div class="ask">{prose(" ".join(step.ask.split()))}</div>
<div class="controls before">{predicting}</div>
<div class="controls after">{"".join(map(document.slider, sliders))}</div>
<button id="reveal">Reveal</button>
{document.slot([*sliders, guesses], verdicts, kind="after")}
{document.slot(sliders, texts, kind="after")}</div><div>
{document.slot([], [asking], frames, "before pick" if is_placed else "before")}
{document.slot(sliders, pictures, frames, "after")}
</div></div>"""


def _menu(here: str, *links: tuple[str, str]) -> str:
    """Each link is a label and a file."""
    every = (*links, ("All lessons", "index.html"), ("Glossary", "glossary.html"))
    return (
        f"<nav><span>{escape(here)}</span>"
        + "".join(f'<a href="{to}">{label}</a>' for label, to in every)
        + "</nav>"
    )


def _step_page(places: Sequence[_Place], at: int) -> str:
    place = places[at]
    document = Document()
    lesson = place.lesson
    links = [("‹ Back", places[at - 1].file)] if at > 0 else []
    if at + 1 < len(places):
        links.append(("Next ›" if places[at + 1].index else "Next lesson ›", places[at + 1].file))
    here = f"Lesson {place.number}, step {place.index + 1} of {len(lesson.step)}"
    body = _step(document, lesson.step[place.index], "" if place.index else lesson.introduction)
    menu = _menu(here, *links)
    heading = f"<h1>{escape(lesson.title)}</h1>"
    return document.html(f"{lesson.title}: {here}", f"{menu}{heading}{body}{menu}")


def _index(places: Sequence[_Place]) -> str:
    items = (
        f'<li><a href="{each.file}">{escape(each.lesson.title)}</a> '
        f"({words.receivers(len(each.lesson.step), 'step')})"
        "</li>"
        for each in places
        if not each.index
    )
    return Document().html(
        TITLE,
        f"""{_menu("")}<h1>{TITLE}</h1>
<p>Where should the sensors go? Each step of these lessons asks you to predict the answer, and
then shows what a calculation finds, and why. Sliders then let you try other values.
A lesson takes about ten minutes.</p>
<ol>{"".join(items)}</ol>
<p>Your predictions stay in your own browser. Nothing is sent or stored.</p>""",
    )


def lesson_site() -> dict[str, str]:
    """Each file's name and text, with the index first.

    Raises InputError if a lesson cannot be read.
    """
    lessons = [read_lesson(path) for path in lesson_files().values()]
    if not lessons:
        raise InputError("There are no lessons in assets/lessons.")
    places = [
        _Place(number, each, at)
        for number, each in enumerate(lessons, 1)
        for at in range(len(each.step))
    ]
    with progress.timed():
        steps = in_threads(
            lambda at: _step_page(places, at),
            range(len(places)),
            f"Working out {len(places)} steps",
        )
    glossary = f'{_menu("")}<h1>Glossary</h1><div class="rows">{prose(asset("glossary.md"))}</div>'
    pages = {"index.html": _index(places), "glossary.html": Document().html("Glossary", glossary)}
    return pages | {place.file: page for place, page in zip(places, steps, strict=True)}
