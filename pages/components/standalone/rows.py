"""What both kinds of page are made of: for one choice of the other sliders, a frame for each count of receivers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from html import escape

from bedcore.caveats import distinct
from bedcore.plan import Method, Plan
from pages.components.charts.axis import INK, Axis
from pages.components.charts.figure import Figure
from pages.components.charts.sweep_pictures import QUANTITY_COLOURS
from pages.components.frame import words
from pages.components.settings import is_heavy

HEIGHT, MAP_HEIGHT = 250, 360
"""Of each picture, in pixels: for a line of receivers, and for a map."""
SEPARATE_PLANS = "Each number is a plan of its own, and not a stage of a larger one."


@dataclass(frozen=True)
class Row:
    """A page's contents at one choice of the sliders other than the count. Answers, details and pictures are HTML."""

    answers: list[str]
    details: list[str]
    """Tables and warnings, which go below the pictures."""
    pictures: list[str]
    """Each holds a frame for every count."""
    assumptions: list[str]
    fine_print: Sequence[str] = ()
    """Both are text. The second is for specialists, and starts folded away."""


def with_quick_method(plan: Plan) -> Plan:
    """With the scenario's usual estimator and search, if the plan's own would take too long for a hundred designs."""
    usual = replace(
        plan, method=Method(plan.scenario.referee, seed=plan.method.seed), optimiser=plan.scenario.optimiser
    )
    return usual if is_heavy(plan) else plan


def cautions(warnings: Iterable[str]) -> str:
    """HTML."""
    return "".join(f'<p class="caution">⚠ {escape(each)}</p>' for each in distinct(map(words.without_jargon, warnings)))


def by_count(
    title: str, x_title: str, y: Axis, counts: Sequence[int], series: dict[str, list[float]], marked: int
) -> Figure:
    """Each series against the count of receivers, with a rule at the `marked` count."""
    figure = Figure(title, Axis(x_title, (min(counts) - 0.4, max(counts) + 0.4), whole=True), y, HEIGHT)
    for index, (name, values) in enumerate(series.items()):
        colour = QUANTITY_COLOURS[index % len(QUANTITY_COLOURS)]
        figure.line(name * (len(series) > 1), colour, counts, values)
        figure.dots("", colour, counts, values, size=40, opacity=1)
    figure.rules("your choice", INK, marked, opacity=0.5)
    return figure
