"""A report as HTML: its parts, which pages and exports set out as they like; and one whole file,
for print.
"""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import resources

from bedcore.caveats import Caveat
from bedcore.report.charts.figure import Figure
from bedcore.report.report import Marked, Report, Table

WIDTH = 780
"""Of the page, in the pixels of its figures."""
MOST_FIGURES = 4


def paragraph(text: Marked) -> str:
    """Of detail. It is nothing if the text is empty."""
    return f'<p class="detail">{text}</p>' if text else ""


def answer(sentence: Marked, detail: str = "") -> str:
    """A headline, with a line of plain text under it."""
    return f'<p class="answer">{sentence}</p>{paragraph(escape(detail))}'


def summary(report: Report, technical: bool) -> str:
    """The headline and the details. Any `technical` sentences join the first of those."""
    first, *others = report.details or [""]
    if technical:
        first = f"{first} {escape(report.technical)}".strip()
    return answer(report.headline) + "".join(map(paragraph, [first, *others]))


def brief(report: Report, technical: bool, in_view: int | None = None) -> str:
    """For a page: the headline and a line of details, which unfolds to all the rest.

    That line has the first `in_view` of the details, or else all.
    """
    shown = report.details[:in_view]
    folded = "".join(map(paragraph, report.details[len(shown) :]))
    if technical:
        folded += paragraph(escape(report.technical))
    if report.assumptions:
        folded += bullets(report.assumptions)
    line = " ".join(shown)
    if not folded:
        return answer(report.headline) + paragraph(line)
    label = "Details" if line else "Details and assumptions"
    opener = f'<summary class="detail">{line} <u>{label}</u></summary>'
    return f'{answer(report.headline)}<details class="more">{opener}{folded}</details>'


def cautions(warnings: Iterable[Caveat]) -> str:
    """For a reader who does not have the controls."""
    return "".join(f'<p class="caution">⚠ {escape(each.for_readers)}</p>' for each in warnings)


def table(rows: Sequence[Mapping[str, str]], bold: Iterable[tuple[int, str]] = ()) -> str:
    """`bold` holds (row, heading) pairs."""
    headings = Table("", rows).headings
    stressed = set(bold)

    def cell(index: int, heading: str) -> str:
        text = escape(rows[index].get(heading, "–"))
        return f"<td><b>{text}</b></td>" if (index, heading) in stressed else f"<td>{text}</td>"

    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join(
        f"<tr>{''.join(cell(index, heading) for heading in headings)}</tr>"
        for index in range(len(rows))
    )
    return f'<div class="rows"><table><tr>{head}</tr>{body}</table></div>'


def section(each: Table) -> str:
    """A table with its title, and with what is said before and after it."""
    lead = f"<p>{each.lead}</p>" if each.lead else ""
    note = f"{each.note} {escape(each.technical)}".strip()
    rows = table(each.rows, each.bold) if each.rows else ""
    return f"<h2>{escape(each.title)}</h2>{lead}{rows}{paragraph(note)}"


def bullets(lines: Iterable[str]) -> str:
    """A list, with no line twice."""
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in dict.fromkeys(lines)) + "</ul>"


def picture(figure: Figure, width: int, height: int, kind: str = "") -> str:
    """As SVG, under its heading. `kind` is the element's class."""
    return (
        f'<figure class="{kind}">{figure.heading(hint=False)}{figure.svg(width, height)}</figure>'
    )


def _pictures(figures: Sequence[Figure]) -> str:
    """What fits on a page: two or four.

    A map needs height, and its names need to be drawn at their full size.
    """
    if any(each.equal for each in figures):
        if len(figures) == 1:
            return picture(figures[0], WIDTH, 400)
        return "".join(picture(each, WIDTH // 2 - 10, 340, "half") for each in figures[:2])
    if len(figures) >= MOST_FIGURES:
        return "".join(
            picture(each, WIDTH // 2 - 10, 170, "half") for each in figures[:MOST_FIGURES]
        )
    return "".join(picture(each, WIDTH, 170) for each in figures[:2])


def document(report: Report, source: str = "") -> str:
    """One file that needs nothing else. The `source` says how to reproduce it."""
    style = resources.files("bedcore.report").joinpath("report.css").read_text(encoding="utf-8")
    assumed = (
        f'<h2>Assumptions</h2><div class="small">{bullets(report.assumptions)}</div>'
        if report.assumptions
        else ""
    )
    made = f"Made with bedcore on {datetime.date.today().isoformat()}."
    # With several tables it would run onto a second page.
    kind = "compact" if len(report.tables) > 1 else ""
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{escape(report.question)}</title><style>{style}</style></head>
<body class="{kind}">
<h1>{escape(report.question)}</h1>
{answer(report.headline)}{cautions(report.warnings)}{"".join(map(paragraph, report.details))}
{"".join(map(section, report.tables))}
<div class="figures">{_pictures(report.figures)}</div>
{assumed}
<p class="small source">{escape(f"{report.technical} {made} {source}".strip())}</p>
</body></html>"""
