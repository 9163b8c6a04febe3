"""One step of a lesson: predict, reveal, explain."""

from html import escape
from pathlib import Path
from string import Template

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.scenarios import DnFailure
from pages.components import scenes
from pages.components.charts import comparison, curves, locating, maps, two_clusters
from pages.components.charts.figure import OWN, POSTERIOR
from pages.components.compute import results
from pages.components.frame import words
from pages.components.frame.controls import Choice, Control, Slider, Toggle, Whole
from pages.components.page import ASSETS, Page
from pages.components.settings import is_heavy
from pages.components.views.lessons.lesson_file import Case, Lesson, Step, read_lesson, work_out

TIE = 0.02
"""Nats."""
OPTION_MARKS = (("#0072B2", "triangle-down"), (OWN, "diamond"), (POSTERIOR, "circle"), ("#B9C0C9", "square"))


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
        return Choice(
            "guess",
            label,
            meaning,
            "",
            {str(index): each.label for index, each in enumerate(step.option, 1)},
            buttons=True,
        )
    if step.predict == "position":
        low, high = scenario.candidates[[0, -1]].tolist()
        return Slider("guess", f"{label}: the best position (m)", meaning, low, low, high, 10)
    name, unit, column = scenario.asked[0]
    spread = float(f"{1.2 * scenario.parameters(1024, 0)[:, column].std():.2g}")
    return Slider(
        "guess", f"{label}: the {name} error (±{unit})", meaning, spread, 0, spread, 1 if spread > 20 else 0.01
    )


def _verdict(page: Page, step: Step, cases: list[Case]) -> tuple[str, Case]:
    """HTML that sets the prediction against the result, and the case that the explanation is about."""
    case, guess, scenario = cases[0], page["guess"], cases[0].plan.scenario
    if step.option:
        scores = [each.claimed if step.predict == "claim" else each.verdict.score.eig for each in cases]
        best = scores.index(max(scores))
        leaders = [
            option.label for option, score in zip(step.option, scores, strict=True) if score > scores[best] - TIE
        ]
        chosen = step.option[int(guess) - 1].label if guess else None
        result = (
            f"It is <b>{escape(leaders[0])}</b>."
            if len(leaders) == 1
            else f"<b>{escape(words.listed(leaders))}</b> are about level."
        )
        return result + (
            " Just as you predicted." if chosen in leaders else f" You predicted: {escape(chosen)}." if chosen else ""
        ), cases[best]
    if step.predict == "position":
        share = page.compute(results.judge, case.plan, (guess,)).score.eig / max(case.verdict.score.eig, 1e-9)
        return (
            f"The best place is <b>{case.facts['design']}</b>. Yours, at {scenario.label(guess)}, "
            f"gets {words.percent(min(share, 1))} of its information.",
            case,
        )
    unit = scenario.asked[0].unit
    return (
        f"The error is <b>{words.amount(case.verdict.accuracy.errors[0], unit)}</b>. "
        f"You predicted {words.amount(guess, unit)}.",
        case,
    )


def _pictures(page: Page, step: Step, plan: Plan, cases: list[Case]) -> None:
    """Before the reveal there are no `cases`, and only what the question states is drawn."""
    scenario, own = plan.scenario, (page["guess"],) if step.predict == "position" else ()
    scene = scenes.scene(
        plan, cases[0].verdict.design if cases and not step.option else (), own, None, 215 if cases else 260
    )
    designs = [case.verdict.design for case in cases] or [scenario.positions(option.design) for option in step.option]
    if step.option and len(set(designs)) > 1:
        for option, design, (colour, shape) in zip(step.option, designs, OPTION_MARKS, strict=False):
            scenes.mark_receivers(scene, scenario, option.label, colour, design, shape)
    else:
        scenes.mark_receivers(scene, scenario, "receivers", OPTION_MARKS[0][0], designs[0] if step.option else ())
    if not cases:
        scene.show(page.presenting)
        return
    left, right = st.columns([1.2, 1])
    with left:
        scene.show(page.presenting)
    with right:
        design = cases[0].verdict.design
        if scenario.on_map:
            event = locating.usual_event(maps.network_of(plan), north=1.8)
            found = {
                option.label: (colour, page.compute(locating.locate, case.plan, case.verdict.design, event))
                for option, case, (colour, _) in zip(step.option, cases, OPTION_MARKS, strict=False)
            }
            view, axes = ("above", (0, 1)) if scenario.question == "epicentre" else ("the side", (0, 2))
            locating.close_up(f"Where one event could be, from {view}", found, axes, 325).show(page.presenting)
        elif isinstance(scenario, DnFailure) and step.predict == "claim":
            page.compute(two_clusters.pictures, scenario, design[0], 0)[1].show(page.presenting)
        else:
            overlays = tuple(case.plan.method.estimator for case in cases)
            first_only = bool(step.option)
            figure = curves.curve_figure(
                page, plan, () if first_only else design[:-1], None if first_only else design[-1], 215, overlays
            )[0]
            figure.rules("yours", OWN, own)
            figure.show(page.presenting)


def show(page: Page) -> None:
    lessons = _lessons(page)
    if not lessons:
        page.ready()
        page.refuse("There are no lessons in assets/lessons.")
    titles = {key: f"{number}. {lesson.title}" for number, (key, lesson) in enumerate(lessons.items(), 1)}
    page.add(Choice("lesson", "Lesson", "Each takes about ten minutes.", next(iter(lessons)), titles))
    lesson = lessons[page["lesson"]]
    page.add(Whole("step", "Step", "", 1, 1, len(lesson.step)), Toggle("revealed", "Revealed", "", False))
    number, step = page["step"], lesson.step[page["step"] - 1]
    controls = step.all_controls()
    page.add(*(controls[key] for key in step.controls))
    live = {key: page[key] for key in step.controls}
    plan = step.plan(live)
    page.add(_prediction(step, step.plan()))
    page.ready()

    def go_to(target: int) -> None:
        page.keep_only("lesson")
        page.set(step=target)

    with st.container(horizontal=True, vertical_alignment="center"):
        page.draw("lesson", keeping=[], label_visibility="collapsed", width=340)
        st.button("Back", icon=":material/chevron_left:", disabled=number == 1, on_click=go_to, args=(number - 1,))
        st.button(
            "Next",
            icon=":material/chevron_right:",
            disabled=number == len(lesson.step),
            on_click=go_to,
            args=(number + 1,),
        )
        st.caption(f"Step {number} of {len(lesson.step)}", width="content")
    if number == 1 and not page["revealed"]:
        st.markdown(lesson.introduction)
    st.markdown(f"**{' '.join(step.ask.split())}**")
    if not page["revealed"]:
        _pictures(page, step, plan, [])
        page.draw("guess")
        st.button(
            "Reveal",
            type="primary",
            disabled=page["guess"] == "" and page.shows("guess"),
            on_click=page.set,
            kwargs={"revealed": True},
        )
        return

    plans = [
        (step.plan(live, step.values(each.settings)), plan.scenario.positions(each.design)) for each in step.option
    ]
    cases = [page.compute(work_out, each, design, heavy=is_heavy(each)) for each, design in plans or [(plan, ())]]
    sentence, about = _verdict(page, step, cases)
    st.html(words.answer(sentence))
    st.markdown(Template(step.explain).safe_substitute(about.facts))
    _pictures(page, step, plan, cases)
    for column, key in zip(st.columns(max(len(step.controls), 2), gap="large"), step.controls, strict=False):
        with column:
            page.draw(key)
    rows = [
        comparison.row(case.plan.scenario, option.label, case.verdict)
        | ({"Gap in azimuth": case.facts["gap"]} if case.facts["gap"] else {})
        | ({"It claims": words.nats(case.claimed)} if step.predict == "claim" else {})
        for option, case in zip(step.option, cases, strict=False)
    ]
    st.html(words.table(rows))
