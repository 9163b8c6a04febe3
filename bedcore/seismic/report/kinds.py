"""Which instrument? The same money, spent on seismometers, on arrays or on fibre."""

from dataclasses import replace
from html import escape

import numpy as np

from bedcore.report import amounts, sentences, words
from bedcore.report.charts import errors
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import OWN, PRIOR, Figure
from bedcore.report.report import Marked, Report, Table
from bedcore.report.tradeoffs.cases import completed
from bedcore.results.comparing import about_level, lead
from bedcore.results.result import Result
from bedcore.results.tradeoffs.views import Case
from bedcore.scenarios.settings import NONE
from bedcore.seismic.assessment import performance_of
from bedcore.seismic.instruments.kinds import KINDS
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import instrument_words, maps, network_words

HEIGHT = 250
HOW_TO_READ = (
    "Figures with no prior are of the events that four stations record. An array counts as one "
    "station, and so does each channel of a fibre. Those with the prior also use where events are "
    "expected, and count every event. The search aims at the EIG, so another choice may have a "
    "smaller error in one column."
)


def most_informative(cases: list[Case]) -> int:
    """Its index. The first case buys nothing."""
    return 1 + int(np.argmax([each.result.score.eig for each in cases[1:]]))


def _is_as_good(other: Result, best: Result) -> bool:
    return about_level(other.score.eig, best.score.eig) or not lead(best.score, other.score)


def _headline(scenario: Network, cases: list[Case]) -> Marked:
    best = cases[most_informative(cases)].result
    bought = escape(instrument_words.tally(scenario, best.design))
    outcome = network_words.verdict if scenario.has_distance else network_words.locating
    level = [
        each.result
        for each in cases[1:]
        if each.result is not best and _is_as_good(each.result, best)
    ]
    return words.joined(
        f"A budget of {scenario.budget:,.10g} teaches most if it is spent on <b>{bought}</b>.",
        outcome(scenario, "With that", performance_of(best.accuracy), None),
        *(
            f"It is about as good to buy {escape(instrument_words.tally(scenario, each.design))}."
            for each in level[:1]
        ),
    )


def _prices(scenario: Network, cases: list[Case]) -> str:
    """And why any kind has no case."""
    said = [instrument_words.prices(scenario)]
    if scenario.array_cost == scenario.fibre_cost == NONE:
        said.append("Those prices are made up.")
    useful = [kind for kind in KINDS if scenario.has_picks or kind != "Fibre"]
    if missing := [
        kind.lower() for kind in useful if all(each.about["case"] != kind for each in cases)
    ]:
        said.append(f"There is no money or no place for {words.listed(missing)}.")
    if not scenario.has_picks:
        said.append("Fibre gives only picks, so it is of no use for tremor.")
    return " ".join(said)


def _bars(scenario: Network, cases: list[Case], shown: int) -> Figure:
    """The share within the distance if there is one, and else the epicentre's error.

    A click gives a case's index.
    """
    found = [performance_of(each.result.accuracy) for each in cases]
    if scenario.has_distance:
        title = f"Located {network_words.within(scenario)}"
        axis = Axis("Share of the events (%)", (0, 100))
        values = [100 * (each.share or 0) for each in found]
        texts = [amounts.percent(value / 100) for value in values]
    else:
        title = f"Epicentre error, by the {scenario.evidence} alone"
        axis = Axis("Error (m): shorter is better")
        values = [each.by_picks[0] if each.by_picks else 0 for each in found]
        texts = [network_words.metres(value) if value else "none located" for value in values]
    labels = [f"{case.about['case']}: {text}" for case, text in zip(cases, texts, strict=True)]
    colours = [PRIOR, *[errors.BLUE] * (len(cases) - 1)]
    colours[shown] = OWN
    bars = list(zip(labels, colours, values, strict=True))
    figure = errors.bars(title, axis, bars).at_height(HEIGHT)
    if scenario.has_requirement:
        figure.rules("required", INK, 100 * float(scenario.share))
    assert figure.x.limits
    rows = np.arange(len(cases))
    figure.add(
        "cells",
        x=0,
        x2=figure.x.limits[1],
        y=rows - 0.5,
        y2=rows + 0.5,
        tip="Show it on the map",
        value=rows,
    )
    figure.hint = "Click one to see it on the map"
    return figure


def _row(case: Case) -> dict[str, str]:
    result = case.result
    scenario = network_of(case.result.plan)
    bought = instrument_words.tally(scenario, result.design) if result.design else "nothing"
    with_prior = sentences.columns(scenario, result.accuracy).items()
    return (
        {
            "Spent on": case.about["case"],
            "It buys": bought,
            "Cost": amounts.money(case.about["cost"]),
        }
        | network_words.columns(scenario, performance_of(result.accuracy))
        | {f"{heading.removesuffix(' error')}, with prior": text for heading, text in with_prior}
        | {"EIG": amounts.nats(result.score.eig, result.score.stderr)}
    )


def instruments(
    cases: list[Case], shown: int | None = None, asked: Network | None = None
) -> Report:
    """The map is of the case that is `shown`.

    The sentence and the bars are for the scenario that was `asked` about.

    By default that is the cases' own. A page may give those a distance that its visitor has not
    set, for the table.
    """
    plan = cases[0].result.plan
    best = most_informative(cases)
    scenario = asked or network_of(plan)
    shown = best if shown is None else shown
    scene = maps.network_map(plan, cases[shown].result.design, HEIGHT)
    scene.title = cases[shown].about["case"]
    report = Report(
        "Seismometers, an array, or fibre?",
        _headline(scenario, cases),
        [escape(_prices(scenario, cases))],
        tables=[Table("Each way to spend it", list(map(_row, cases)), note=HOW_TO_READ)],
        figures=[_bars(scenario, cases, shown), scene],
    )
    # It leads with the errors by the picks alone, so the remark on the others is left out.
    return replace(completed(report, cases), details=report.details)
