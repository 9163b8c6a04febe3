"""A report as plain text."""

from bedcore.report.report import Report, Table, unmarked


def _table(table: Table) -> str:
    """In columns that line up."""
    lines = [table.title, unmarked(table.lead)]
    if table.rows:
        headings = table.headings
        cells = [headings, *([row.get(heading, "-") for heading in headings] for row in table.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    lines += [unmarked(table.note), table.technical]
    return "\n".join(filter(None, lines))


def answer(report: Report) -> str:
    """All but the warnings, which a command prints apart."""
    sentences = [unmarked(report.headline), *map(unmarked, report.details), report.technical]
    blocks = ["\n".join(filter(None, sentences)), *map(_table, report.tables)]
    return "\n\n".join(blocks).replace("\u00a0", " ")


def warning_lines(report: Report) -> list[str]:
    """With their advice."""
    return [f"Warning: {each}" for each in report.warnings]


def text(report: Report) -> str:
    """The answer, and then the warnings."""
    return "\n".join([answer(report), *warning_lines(report)])
