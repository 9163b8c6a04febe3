"""A step's pictures. Whatever its words mention is drawn."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.report.charts import curves, errors, predicted
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import OWN, POSTERIOR, PRIOR, Figure, png
from bedcore.results import solving
from bedcore.scenarios.descriptions.section import SectionDescription
from bedcore.scenarios.location import Location
from bedcore.scenarios.physics.grid import Box
from pages.components import scenes
from pages.components.compute.calls import Compute
from pages.components.registry import adapter_of
from pages.components.views.lessons.lesson_file import Step
from pages.components.views.lessons.lesson_result import WorkedStep

BLUE, EXISTING = "#0072B2", "#5B6675"
MARKS = ((BLUE, "triangle-down"), (OWN, "diamond"), (POSTERIOR, "circle"), ("#009E73", "square"))
CLOSE_UP = 900
"""Metres each way from the event."""
Design = tuple[Position, ...]


def _arc(scenario: Location, position: float, window: Box, colour: str) -> str:
    """A picture of the places from which a receiver would read the middle event's delay, within its
    noise.
    """
    x, z = np.meshgrid(
        np.linspace(window.left, window.right, 320), np.linspace(window.top, window.bottom, 140)
    )
    receiver = np.array([position])
    times = scenario.simulate(
        np.vstack(
            [SectionDescription(scenario).middle_event(), np.column_stack([x.ravel(), z.ravel()])]
        ),
        receiver,
    )[0]
    misfit = (times[1:] - times[0]).reshape(x.shape)
    # Half a pixel.
    width = max(
        scenario.noise_at(receiver)[0], 0.5 * float(np.median(np.hypot(*np.gradient(misfit))))
    )
    pixels = np.empty((*x.shape, 4))
    pixels[..., :3] = list(bytes.fromhex(colour[1:]))
    pixels[..., 3] = 8 * np.round(20 * np.exp(-0.5 * (misfit / width) ** 2))
    return png(pixels)


def _add_arcs(
    compute: Compute, figure: Figure, scenario: Location, window: Box, design: Design, colour: str
) -> None:
    for position in design:
        figure.image(compute(_arc, scenario, position, window, colour), *window)
    x, z = SectionDescription(scenario).middle_event()
    figure.points("", "#1C2430", x, z, "cross", 70, "The event whose arcs are drawn")


def _add_noise(figure: Figure, plan: Plan, design: Design) -> None:
    """A bar of one standard deviation each way, about the typical reading."""
    scenario = plan.scenario
    x = np.array(design, float)[:, None]
    middle = np.median(scenario.table([design], 512, 0).data, axis=1)[:, None]
    low, high = middle - scenario.noise, middle + scenario.noise
    serif = 0.008 * np.ptp(figure.x.limits or scenario.candidates) * np.array([-1, 1, 0, 0, -1, 1])
    figure.line(
        "noise, ± one sd", INK, x + serif, np.hstack([low, low, low, high, high, high]), size=1.5
    )


def apart(cases: Sequence[tuple[Plan, Design]]) -> bool:
    return len({design for _, design in cases}) > 1


def scene(
    compute: Compute,
    step: Step,
    plan: Plan,
    cases: Sequence[tuple[Plan, Design]],
    guess: Design,
    is_revealed: bool,
) -> Figure:
    """`cases` has each option's design, or the step's only one, as far as they may be seen."""
    scenario = plan.scenario
    on_line = plan.scenario.make_space().dimensions == 1
    figure = scenes.scene(plan, (), (), None, 215 if is_revealed else 320)
    places = [position for _, design in cases for position in design]
    # A click anywhere chooses the nearest option, unless they share a place or lie on a map.
    by_marker = apart(cases) and (not on_line or len(set(places)) < len(places))
    labels = (
        [option.label for option in step.option]
        if apart(cases)
        else ["receivers" if step.option else "the best"]
    )
    for index, (label, (_, design)) in enumerate(zip(labels, cases, strict=False)):
        colour, shape = MARKS[index % len(MARKS)]
        scenario.describe().mark(figure, label, colour, design, shape)
        if by_marker and design:
            figure.pick_last_points(index, label)
    scenario.describe().mark(figure, "yours", OWN, guess, "diamond")
    if isinstance(scenario, Location) and step.arcs and not step.option:
        for design, colour in (
            (plan.existing, EXISTING),
            (guess, OWN),
            *((design, BLUE) for _, design in cases),
        ):
            _add_arcs(compute, figure, scenario, scenario.section.vp.box, design, colour)
        figure.key("arcs: where the ✚ event could be", "◡", EXISTING)
    elif isinstance(scenario, Location) and step.arcs and is_revealed:
        for index, (_, design) in enumerate(cases):
            for position in design:
                event = SectionDescription(scenario).middle_event()
                x, z = scenario.rays(event[None], position)[0].T
                figure.line("", MARKS[index % len(MARKS)][0], x, z, size=1.3)
        figure.key("rays", "━", PRIOR)
    elif not isinstance(scenario, Location) and on_line and scenario.make_sensor().is_plain:
        for index, (option, (each, _)) in enumerate(zip(step.option, cases, strict=False)):
            if each.scenario.physics_key != scenario.physics_key:
                predicted.add_prior_band(
                    figure, each.scenario, option.label, MARKS[index % len(MARKS)][0]
                )
        for each, design in [case for case in (*cases, (plan, guess)) if case[1]]:
            _add_noise(figure, each, design)
    return figure


def _single_curves(compute: Compute, result: WorkedStep) -> Figure:
    """Each option is one receiver, and so a point on the curve of its own settings."""
    plans = [case.plan.with_estimator(case.plan.scenario.referee) for case in result.cases]
    figure = Figure(
        "EIG of one receiver here", plans[0].scenario.describe().line_axis(), curves.EIG_AXIS, 215
    )
    for index, (option, case, plan) in enumerate(
        zip(result.step.option, result.cases, plans, strict=True)
    ):
        colour, shape = MARKS[index % len(MARKS)]
        if plan not in plans[:index]:
            eig = compute(solving.curve, plan, ()).eig
            figure.line("", colour if len(set(plans)) > 1 else PRIOR, plan.scenario.candidates, eig)
        figure.points(option.label, colour, case.result.design, case.result.score.eig, shape, 110)
    return figure


def outcome(compute: Compute, result: WorkedStep, guess: Design) -> Figure:
    """The picture of why the answer is what it is."""
    step = result.step
    cases = result.cases
    plan = result.cases[0].plan
    scenario = plan.scenario
    design = cases[0].result.design
    marked = [
        (option.label, MARKS[index % len(MARKS)][0], cases[index])
        for index, option in enumerate(step.option)
    ]
    drawn = [(label, colour, case.result) for label, colour, case in marked] or [
        ("", BLUE, cases[0].result)
    ]
    if own := adapter_of(scenario).lesson_picture(compute, drawn, step.predict):
        return own
    if not step.option:
        figure = curves.last_curve(
            plan, design, compute(solving.curve, plan.by_referee, design[:-1])
        )
        if guess:
            curves.mark_own(
                figure, plan.scenario, guess, compute(solving.judge, plan, guess).score.eig
            )
        return figure
    one_each = all(len(case.result.design) == 1 for case in cases)
    if step.predict == "choice" and one_each and scenario.make_space().dimensions == 1:
        return _single_curves(compute, result)
    title, key = (
        ("What each claims", "claimed") if step.predict == "claim" else ("What each gains", "eig")
    )
    return errors.information_bars(
        title, {label: (colour, case.numbers[key]) for label, colour, case in marked}
    )


def crossings(compute: Compute, result: WorkedStep) -> list[Figure]:
    """For each option of a step that has arcs: those about one event."""
    figures = []
    for index, (option, case) in enumerate(zip(result.step.option, result.cases, strict=False)):
        if not result.step.arcs or not isinstance(scenario := case.plan.scenario, Location):
            break
        x, z = SectionDescription(scenario).middle_event()
        box = scenario.section.vp.box
        window = Box(
            x - 2 * CLOSE_UP,
            x + 2 * CLOSE_UP,
            max(z - CLOSE_UP, box.top),
            min(z + CLOSE_UP, box.bottom),
        )
        axes = (
            Axis("Position (m)", (x - CLOSE_UP, x + CLOSE_UP)),
            Axis("Depth (m)", window[2:], down=True),
        )
        figures.append(Figure(f"{option.label}: {case.texts['crossing']}", *axes, 160, equal=True))
        whole = (*case.plan.existing, *case.result.design)
        _add_arcs(compute, figures[-1], scenario, window, whole, MARKS[index % len(MARKS)][0])
    return figures


def asked(compute: Compute, step: Step, live: Mapping[str, Any], guess: Design) -> Figure:
    """The scene before the reveal, which shows only the designs that the options name."""
    return scene(compute, step, step.plan(live), step.named_designs(live), guess, False)


def revealed(compute: Compute, result: WorkedStep, guess: Design) -> tuple[Figure, Figure]:
    """The scene with every design, and the outcome."""
    step = result.step
    cases = [(case.plan, case.result.design) for case in result.cases]
    shown = scene(compute, step, step.plan(result.live), cases, guess, True)
    return shown, outcome(compute, result, guess).at_height(shown.height)
