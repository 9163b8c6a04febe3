"""The two fronts: cost against information, and one question against another."""

from collections import Counter
from collections.abc import Sequence
from html import escape

import numpy as np

from bedcore.arrays import Array
from bedcore.report import amounts, sentences, words
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.errors import BLUE
from bedcore.report.charts.figure import OWN, POSTERIOR, Figure
from bedcore.report.report import Report, Table
from bedcore.report.tradeoffs.cases import cells, completed
from bedcore.results.tradeoffs.budget import MAX_SENSORS
from bedcore.results.tradeoffs.views import Case

SENSOR_COLOURS = (BLUE, OWN, POSTERIOR, "#B9C0C9", "#6B4A2B")
HEIGHT = 250


def _add_front(
    figure: Figure, x: Sequence[float], y: Sequence[float], tips: list[str], shown: int
) -> None:
    """On a page, a click on a point gives its index."""
    figure.line("", BLUE, x, y)
    figure.points("", BLUE, x, y)
    figure.points("shown", OWN, x[shown], y[shown], "diamond", 200)
    figure.add("targets", x=x, y=y, tip=tips, value=np.arange(len(x)))
    figure.hint = "Click a point to see its design"


def _mix(case: Case) -> str:
    return words.listed(
        f"{count} × {name}" for name, count in Counter(case.about["sensors"]).items()
    )


def budget(cases: list[Case], money: float | None = None, shown: int | None = None) -> Report:
    """The last case is the best that the `money` buys.

    The scene and the table are of the one that is `shown`.
    """
    best = cases[-1]
    shown = len(cases) - 1 if shown is None else shown
    plan, design = best.result.plan, best.result.design
    description = plan.scenario.describe()
    space = plan.scenario.make_space()
    subject = "The budget" if money is None else f"A budget of {money:,g}"
    level = escape(sentences.level(plan.scenario, best.result.accuracy))
    with_sites = ", with the sites' own costs" if space.cost_at(space.array(design)).any() else ""
    capped = f"At most {MAX_SENSORS} sensors are considered." if len(design) == MAX_SENSORS else ""

    front = Figure(
        "Cost against information",
        Axis("Cost", zero=True),
        Axis("Information (nats)", zero=True),
        HEIGHT,
    )
    costs = [each.about["cost"] for each in cases]
    gains = [each.result.score.eig for each in cases]
    _add_front(front, costs, gains, list(map(_mix, cases)), shown)
    scene = description.scene(plan, (), height=HEIGHT - 15)
    picked = cases[shown]
    kinds = dict.fromkeys(name for each in cases for name in each.about["sensors"])
    for colour, name in zip(SENSOR_COLOURS, kinds, strict=False):
        placed = zip(picked.result.design, picked.about["sensors"], strict=True)
        description.mark(
            scene, name, colour, [position for position, kind in placed if kind == name]
        )

    row = {"Sensors": _mix(picked), "Cost": f"{picked.about['cost']:,g}"} | cells(picked.result)
    report = Report(
        "Few good sensors, or many cheap ones?",
        f"{subject} is best spent on <b>{escape(_mix(best))}</b>, for {level}.",
        [escape(words.joined(f"It costs {best.about['cost']:,g}{with_sites}.", capped))],
        tables=[Table("The mix that is shown", [row])],
        figures=[front, scene],
        technical=f"It gains {amounts.nats(best.result.score.eig, best.result.score.stderr)}.",
    )
    return completed(report, cases)


def _gains(cases: list[Case]) -> Array:
    """(2, cases): the nats about each question."""
    return np.array(
        [(each.result.score.eig, each.other.score.eig) for each in cases if each.other]
    ).T


def _shares(cases: list[Case]) -> Array:
    """The same, as shares of the most that any case gains about that question."""
    gains = _gains(cases)
    return gains / np.maximum(gains.max(axis=1, keepdims=True), 1e-9)


def best_compromise(cases: list[Case]) -> int:
    """The index of the case whose smaller share is the largest."""
    return int(np.argmax(_shares(cases).min(axis=0)))


def questions(cases: list[Case], shown: int | None = None) -> Report:
    """The scene and the table are of the case that is `shown`, by default the best compromise."""
    pairs = [(each.result, each.other) for each in cases if each.other]
    (x, y), shares = _gains(cases), _shares(cases)
    shown = best_compromise(cases) if shown is None else shown
    plan, design = pairs[shown][0].plan, pairs[shown][0].design
    one, other = (words.question_in_a_sentence(each.plan.scenario) for each in pairs[0])
    headline = (
        f"The best design for “{escape(one)}” gets {amounts.percent(shares[1, 0])} of what can be "
        f"learned about “{escape(other)}”. The best compromise gets "
        f"<b>{amounts.percent(shares.min(axis=0).max())} or more of both</b>."
    )
    front = Figure(
        "The front", Axis(f"Learned: {one} (nats)"), Axis(f"Learned: {other} (nats)"), HEIGHT
    )
    tips = [words.places(plan.scenario, each.result.design) for each in cases]
    _add_front(front, x.tolist(), y.tolist(), tips, shown)
    rows = [
        {
            "Question": words.question(each.plan.scenario),
            words.at_heading(plan.scenario): words.places(plan.scenario, design),
            "Accuracy": sentences.level(each.plan.scenario, each.accuracy),
            "EIG": amounts.nats(each.score.eig, each.score.stderr),
        }
        for each in pairs[shown]
    ]
    report = Report(
        "One question, or another?",
        headline,
        tables=[
            Table(
                "On each question",
                rows,
                note="Both rows are the one design that is marked on the front.",
            )
        ],
        figures=[front, plan.scenario.describe().scene(plan, design, height=HEIGHT - 15)],
    )
    return completed(report, cases)
