"""A plan's page in one file: the question, sliders, the answer with its pictures, and what that assumes."""

import itertools
from collections.abc import Sequence
from html import escape

from bedcore import progress
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.runtime.workers import in_threads
from bedcore.scenarios import DnFailure
from bedcore.seismic.network.scenario import Network
from pages.components.frame import describing, words
from pages.components.standalone import network_rows, scenario_rows
from pages.components.standalone.document import Document, Stops
from pages.components.standalone.prose import prose
from pages.components.standalone.rows import Row, with_quick_method

ABOUT = "The rest of the problem's description, which may speak of controls that only the dashboard has"
SHORTCUT = (
    "The full method simulates many surveys for each place. The shortcut, called D_N, assumes that the data follow a "
    "bell curve, which is quicker and can mislead. Both designs are judged by the full method."
)


def _listed(lines: Sequence[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in dict.fromkeys(lines)) + "</ul>"


def _assumed(row: Row, notes: Sequence[str]) -> str:
    if not row.fine_print:
        return _listed([*row.assumptions, *notes])
    rest = _listed([each for each in (*row.fine_print, *notes) if each not in row.assumptions])
    return f"{_listed(row.assumptions)}<details><summary>In full, for specialists</summary>{rest}</details>"


def _how_to_read(plan: Plan, sliders: Sequence[Stops]) -> list[str]:
    scenario = plan.scenario
    has_costs = isinstance(scenario, Network) and (scenario.has_budget or scenario.minimise == "cost")
    lines = [
        f"The {words.nouns(scenario)} are placed where they are expected to tell us most. The figures are forecasts "
        "from simulated surveys, and not measurements.",
        "An error such as ±10 says how far from the truth a result would typically lie. Some will lie further.",
        *["Costs are not included."] * (not has_costs),
        *[SHORTCUT] * isinstance(scenario, DnFailure),
        *(f"{each.label}: {each.help}" for each in sliders if len(each.names) > 1),
    ]
    if with_quick_method(plan) != plan and not (isinstance(scenario, Network) and network_rows.holds_its_design(plan)):
        lines.append(
            f"The design at the starting values is by {plan.optimiser} with {plan.method.estimator}. That is slow, so "
            f"the others are by {scenario.optimiser} with {scenario.referee}."
        )
    return lines


def scenario_page(plan: Plan, notes: tuple[str, ...] = ()) -> str:
    """The whole file. The `notes` are further assumptions, such as what was assumed in reading files."""
    scenario, document = plan.scenario, Document()
    kind = network_rows if isinstance(scenario, Network) else scenario_rows
    with progress.span(0, 0.05, "Finding the first design"):
        sliders = kind.sliders(plan)
        *others, count = sliders
    choices = list(itertools.product(*(each.values for each in others)))

    def row(choice: tuple[object, ...]) -> Row:
        return kind.row(plan, {each.key: value for each, value in zip(others, choice, strict=True)}, count.values)

    with progress.span(0.05, 1), progress.timed():
        rows = in_threads(row, choices, f"Working out {len(choices) * len(count.values)} designs")
    controls = "".join(map(document.slider, (count, *others)))
    answer = document.slot(sliders, [each for row in rows for each in row.answers], kind="told")
    pictures = (document.slot(others, each, count) for each in zip(*(row.pictures for row in rows), strict=True))
    details = document.slot(sliders, [each for row in rows for each in row.details])
    assumed = document.slot(others, [_assumed(row, notes) for row in rows])
    description = describing.explanation(scenario) if isinstance(scenario, OwnProblem) else ""
    first_paragraph, _, rest = description.partition("\n\n")
    opening, about = prose(first_paragraph), prose(rest)
    question = describing.question(scenario)
    body = f"""<h1>{escape(question)}</h1>
<div class="lead">{opening or "<p>Move a slider, and the answer and the pictures follow.</p>"}</div>
<div class="controls">{controls}</div>{answer}
<div class="pictures">{"".join(pictures)}</div>{details}
<h2>How to read this</h2>{_listed(_how_to_read(plan, (count, *others)))}
<h2>What it assumes</h2>{assumed}{about and f"<details><summary>{ABOUT}</summary>{about}</details>"}"""
    return document.html(question, body)
