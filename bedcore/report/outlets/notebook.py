"""A report in a notebook's cell.

Its pictures are SVG, so they need no script and are saved with the notebook.
"""

from bedcore.report.outlets import html
from bedcore.report.report import Report

WIDTH = 560
"""Of a figure, in pixels."""
STYLE = (
    ".bedcore .answer{font-size:1.2em}.bedcore .heading span{margin-left:1em}.bedcore "
    "i{font-style:normal}"
    ".bedcore .caution{border-left:4px solid #e0a800;padding-left:.5em}.bedcore h2{font-size:1.1em}"
    ".bedcore figure{display:inline-block;margin:.5em 1em 0 "
    "0;max-width:100%;background:#fff;color:#1c2430}"
)


def cell(report: Report) -> str:
    """HTML. The assumptions start folded away."""
    pictures = "".join(html.picture(each, WIDTH, max(each.height, 160)) for each in report.figures)
    tables = "".join(map(html.section, report.tables))
    assumed = ""
    if report.assumptions:
        assumed = (
            "<details><summary>What it "
            f"assumes</summary>{html.bullets(report.assumptions)}</details>"
        )
    told = html.summary(report, technical=True) + html.cautions(report.warnings)
    return f'<div class="bedcore"><style>{STYLE}</style>{told}{pictures}{tables}{assumed}</div>'
