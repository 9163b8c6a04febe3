"""The two consistent bounds, closing on the truth as their inner samples grow."""

from dataclasses import replace

import numpy as np
import streamlit as st

from bedcore import estimate
from bedcore.estimators import REGISTRY
from bedcore.estimators.base import Scores
from bedcore.optimisers import optimised
from bedcore.plan import Method, Plan
from bedcore.report import amounts, words
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.curves import add_curve
from bedcore.report.charts.figure import Figure
from bedcore.report.outlets import html
from bedcore.report.report import Report
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.page import Page
from pages.components.share import exports, sharing

INNER = np.array([1, 2, 4, 8, 16, 32, 64, 128, 256])
TRAININGS = {"A briefly trained proposal": 0.1, "A fully trained proposal": 1.0}
"""Each with its share of the training effort."""
CODE = """best = bedcore.design(scenario, **search, **options)
for name in ("ace", "vnmc"):  # The lower and the upper bound, at their usual inner samples.
    print(name, bedcore.eig(scenario, best.design, **options | {{"estimator": name}}{sizes}))
"""


def _reference(plan: Plan) -> tuple[tuple[float, ...], estimate.Estimate]:
    design = (*plan.existing, *optimised(plan).design)
    return design, estimate.referee(plan.scenario, Method(plan.scenario.referee, 65_536), design)


def _bounds(plan: Plan, design: tuple[float, ...], share: float) -> dict[str, Scores]:
    # It needs torch, which the page starts without.
    from bedcore.estimators.neural.proposal import closing_in

    method = replace(plan.method, estimator="vnmc", effort=max(share * plan.method.effort, 0.05))
    experiment = plan.scenario.experiment([design], method.samples_for(plan.scenario), method.seed)
    return closing_in(experiment, INNER.tolist(), method)


def _gap(bounds: dict[str, Scores], index: int) -> float:
    return max(float(bounds["vnmc"].eig[index] - bounds["ace"].eig[index]), 0)


def _rows(found: dict[str, dict[str, Scores]], reference: float) -> list[dict[str, object]]:
    return [
        {"proposal": title, "estimator": name, "inner_samples": inner, "eig": eig, "stderr": stderr}
        | {"reference_eig": reference}
        for title, bounds in found.items()
        for name, scores in bounds.items()
        for inner, eig, stderr in zip(
            INNER.tolist(), scores.eig.tolist(), scores.stderr.tolist(), strict=True
        )
    ]


def show(page: Page, plan: Plan) -> None:
    scenario = plan.scenario
    if scenario.kind != "all":
        everything = words.question_names(scenario)["all"]
        st.info(
            "These two bounds need the likelihood of the data given the answer, which only "
            f"“{everything}” has."
        )
        button(f"Ask about: {everything}", page.setting(question=None))
        return
    problem = scenario.problem
    if refusal := REGISTRY["vnmc"].refusal(problem) or REGISTRY["ace"].refusal(problem):
        st.info(markdown.plain(refusal))
        return
    design, truth = page.compute(_reference, plan, heavy=plan.receivers > 3)
    found = {
        title: page.compute(_bounds, plan, design, share, heavy=True)
        for title, share in TRAININGS.items()
    }
    rough, fine = found.values()
    sentence = (
        f"From one inner sample to {INNER[-1]}, the gap between the bounds goes from "
        f"{amounts.nats(_gap(rough, 0))} to <b>{amounts.nats(_gap(rough, -1))}</b> with a briefly "
        "trained proposal."
    )
    detail = (
        f"Fully trained, it goes from {amounts.nats(_gap(fine, 0))} to "
        f"{amounts.nats(_gap(fine, -1))}, and the bounds end at "
        f"{' and '.join(amounts.nats(each.eig[-1], each.stderr[-1]) for each in fine.values())}. "
        f"The reference is {amounts.nats(truth.eig, truth.stderr)}, for {words.nouns(scenario)} at "
        f"{words.places(scenario, design)}."
    )
    st.html(html.answer(sentence, detail))
    edges = [
        each.eig + side * each.stderr
        for pair in found.values()
        for each in pair.values()
        for side in (-2.5, 2.5)
    ]
    limits = (min(np.min(edges), truth.eig - 0.02), max(np.max(edges), truth.eig + 0.02))
    figures = []
    for column, (title, bounds) in zip(st.columns(2), found.items(), strict=True):
        figure = Figure(title, Axis("Inner samples", log=True), Axis("EIG (nats)", limits), 320)
        for name, scores in bounds.items():
            add_curve(figure, name, INNER, scores, f"{name}, {REGISTRY[name].kind}")
        figure.line("reference", INK, INNER[[0, -1]], [truth.eig] * 2, 1.5, dashed=True)
        with column:
            page.show(figure)
        figures.append(figure)
    if _gap(fine, -1) > 0.1:
        page.warn(
            [
                "The gap is still open: the proposal is too rough for these settings. Raise the "
                "training effort."
            ]
        )
    page.warn(truth.warnings)
    if box := sharing.opened("bounds"):
        with box:
            code = CODE.format(sizes=exports.arguments(exports.sizes(plan, ["ace"])))
            sharing.share(
                page,
                plan,
                Report(page.question, sentence, figures=figures),
                {"Bounds": _rows(found, truth.eig)},
                code,
            )
