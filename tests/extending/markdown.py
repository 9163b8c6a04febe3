"""A new outlet, in one file: a report as Markdown."""

from bedcore.report.report import unmarked


def _table(table):
    lines = [f"## {table.title}", unmarked(table.lead)]
    if table.rows:
        cells = [[row.get(heading, "") for heading in table.headings] for row in table.rows]
        rows = [table.headings, ["---"] * len(table.headings), *cells]
        lines.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    return lines


def markdown(report):
    blocks = [
        f"# {report.question}",
        f"**{unmarked(report.headline)}**",
        *map(unmarked, report.details),
    ]
    blocks += [f"> {warning.for_readers}" for warning in report.warnings]
    blocks += [block for table in report.tables for block in _table(table)]
    blocks += [figure.svg(600, 240) for figure in report.figures]
    blocks += [f"- {line}" for line in report.assumptions]
    return "\n\n".join(filter(None, blocks))
