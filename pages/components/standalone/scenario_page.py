"""A plan's page in one file: the question, sliders, and for each of their values the report with
its pictures.
"""

import itertools
from collections.abc import Sequence
from html import escape

from bedcore import progress
from bedcore.caveats import Concern
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.outlets import html
from bedcore.report.prose import prose
from bedcore.report.report import Report
from bedcore.runtime.workers import in_threads
from pages.components.registry import adapter_of
from pages.components.standalone.document import Document, Stops
from pages.components.standalone.frames import Frames, Row

ABOUT = (
    "The rest of the problem's description, which may speak of controls that only the dashboard has"
)

INVITATION = "<p>Move a slider, and the answer and the pictures follow.</p>"


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{content}</details>" if content else ""


def _above_pictures(report: Report | str) -> str:
    """The headline, the first of the details, and the warnings that bear on the answer."""
    if isinstance(report, str):
        return html.answer("No design at these values.", report)
    urgent = [each for each in report.warnings if each.concern == Concern.ANSWER]
    return (
        html.answer(report.headline)
        + "".join(map(html.paragraph, report.details[:1]))
        + html.cautions(urgent)
    )


def _below_pictures(report: Report | str) -> str:
    """All the rest. The nats start folded away."""
    if isinstance(report, str):
        return ""
    warnings = html.cautions(each for each in report.warnings if each.concern != Concern.ANSWER)
    tables = "".join(html.section(each.without_nats()) for each in report.tables)
    technical = _folded("For specialists", html.paragraph(escape(report.technical)))
    return warnings + "".join(map(html.paragraph, report.details[1:])) + tables + technical


def _assumed(frames: Frames, row: Row) -> str:
    """Of the most receivers, which have every kind of instrument that fewer have."""
    reports = [each for each in row.reports if not isinstance(each, str)]
    in_full = reports[-1].assumptions if reports else ()
    if not (brief := frames.in_brief()):
        return html.bullets(in_full)
    return html.bullets(brief) + _folded(
        "In full, for specialists", html.bullets(each for each in in_full if each not in brief)
    )


def _how_to_read(frames: Frames, sliders: Sequence[Stops]) -> list[str]:
    return [
        f"The {words.nouns(frames.start.scenario)} are placed where they are expected to tell us "
        "most. The figures are forecasts from simulated surveys, and not measurements.",
        "An error such as ±10 says how far from the truth a result would typically lie. Some will "
        "lie further.",
        *(f"{each.label}: {each.help}" for each in sliders if len(each.names) > 1),
        *frames.how_to_read(),
    ]


def scenario_page(plan: Plan) -> str:
    """The whole file."""
    scenario = plan.scenario
    document = Document()
    frames = adapter_of(scenario).frames(plan)
    description = scenario.describe()
    with progress.span(0, 0.05, "Finding the first design"):
        sliders = frames.sliders()
    *others, count = sliders
    choices = list(itertools.product(*(each.values for each in others)))

    def row(choice: tuple[object, ...]) -> Row:
        return frames.row(
            {each.key: value for each, value in zip(others, choice, strict=True)}, count.values
        )

    with progress.span(0.05, 1), progress.timed():
        rows = in_threads(row, choices, f"Working out {len(choices) * len(count.values)} designs")
    reports = [report for row in rows for report in row.reports]
    controls = "".join(map(document.slider, (count, *others)))
    answer = document.slot(sliders, list(map(_above_pictures, reports)), kind="told")
    pictures = (
        document.slot(others, each, count)
        for each in zip(*(row.pictures for row in rows), strict=True)
    )
    details = document.slot(sliders, list(map(_below_pictures, reports)))
    assumed = document.slot(others, [_assumed(frames, row) for row in rows])
    introduction = description.introduction()[1] if scenario.vocabulary.is_editable else ""
    opening, _, rest = introduction.partition("\n\n")
    body = f"""<h1>{escape(description.question)}</h1>
<div class="lead">{prose(opening) or INVITATION}</div>
<div class="controls">{controls}</div>{answer}
<div class="pictures">{"".join(pictures)}</div>{details}
<h2>How to read this</h2>{html.bullets(_how_to_read(frames, (count, *others)))}
<h2>What it assumes</h2>{assumed}{_folded(ABOUT, prose(rest))}"""
    return document.html(description.question, body)
