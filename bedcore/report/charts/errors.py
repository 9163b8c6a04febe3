"""What designs achieve, as charts: errors against a count, errors before and after, and bars of
information.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from bedcore.report import amounts, sentences, words
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import PRIOR, Figure
from bedcore.results.accuracy import Accuracy
from bedcore.results.result import Result

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

MORE_COLOURS = ("#009E73", "#8877DD", "#D55E00", "#56B4E9", "#6B4A2B", "#8A94A0")
"""For the quantities after a chart's first two."""
BLUE = "#0072B2"
QUANTITY_COLOURS = (BLUE, "#B8860B", *MORE_COLOURS)


def share_a_unit(scenario: Scenario) -> bool:
    """Whether the errors of the quantities that are asked about can be compared as they are."""
    return len({each.unit for each in scenario.asked}) == 1


def error_series(
    scenario: Scenario, before: Sequence[Accuracy], after: Sequence[Accuracy]
) -> tuple[str, dict[str, list[float]]]:
    """The axis's title, and each asked quantity's errors `after`.

    Errors in different units are given as percentages of those `before`, which has as many entries.
    A yes/no question has one series, of its right answers.
    """
    if scenario.kind == "yes-no":
        return "Right answers (%)", {"": [100 * (each.chance or 0) for each in after]}
    columns = {each.name: index for index, each in enumerate(scenario.asked)}
    title = words.capitalised(sentences.error_name(after[0]))
    if share_a_unit(scenario):
        errors = {
            name: [sentences.quoted_errors(each)[index] for each in after]
            for name, index in columns.items()
        }
        return words.with_unit(title, scenario.asked[0].unit), errors
    pairs = list(
        zip(map(sentences.quoted_errors, before), map(sentences.quoted_errors, after), strict=True)
    )
    # A parameter that is known beforehand keeps all of its error, which is none.
    shares = {
        name: [100 * new[at] / old[at] if old[at] else 100.0 for old, new in pairs]
        for name, at in columns.items()
    }
    return f"{title} left (%)", shares


def add_series(figure: Figure, x: Sequence[float], series: Mapping[str, Sequence[float]]) -> None:
    """Each as a line through its points. A single one needs no name in the legend."""
    for colour, (name, values) in zip(cycle(QUANTITY_COLOURS), series.items(), strict=False):
        figure.line(name if len(series) > 1 else "", colour, x, values)
        figure.points("", colour, x, values, size=40, tip=[amounts.figure(each) for each in values])


def bars(title: str, x: Axis, cases: Sequence[tuple[str, str, float]]) -> Figure:
    """One under the other, from each case's label, colour and value."""
    labels, colours, values = map(list, zip(*cases, strict=True))
    rows = np.arange(len(cases))
    x = replace(x, limits=x.limits or (0, 1.05 * (max(values) or 1e-3)))
    figure = Figure(
        title, x, Axis("", (-0.5, len(cases) - 0.5), down=True, hidden=True), 60 + 36 * len(cases)
    )
    figure.add("box", x=0, x2=values, y=rows - 0.4, y2=rows + 0.4, colour=colours, opacity=0.4)
    figure.add("label", x=0, y=rows, text=labels, colour=INK)
    return figure


def information_bars(
    title: str, cases: Mapping[str, tuple[str, float]], plain: bool = False
) -> Figure:
    """`cases` gives each label's colour and EIG. With `plain`, no nats are named."""
    labelled = [
        (label if plain else f"{label} ({amounts.nats(eig)})", colour, eig)
        for label, (colour, eig) in cases.items()
    ]
    return bars(title, Axis("Information (nats)"), labelled)


def before_and_after(result: Result) -> Figure:
    """A pair of bars for each quantity that is asked about."""
    scenario = result.plan.scenario
    before = (result.before or result).accuracy
    stages = (
        [("before", PRIOR, before), ("after", BLUE, result.accuracy)]
        if result.design
        else [("", PRIOR, before)]
    )
    axis, series = error_series(
        scenario, [before] * len(stages), [accuracy for _, _, accuracy in stages]
    )
    cases = []
    for index, (name, values) in enumerate(series.items()):
        for (stage, colour, accuracy), value in zip(stages, values, strict=True):
            text = list(sentences.columns(scenario, accuracy).values())[index]
            label = words.capitalised(words.joined(name, stage))
            cases.append((f"{label}: {text}" if label else text, colour, value))
    return bars("What to expect", Axis(axis), cases)
