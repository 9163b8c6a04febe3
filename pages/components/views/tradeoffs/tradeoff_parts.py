"""What the views of the Trade-offs page share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from bedcore.plan import Plan
from bedcore.report import amounts, sentences
from bedcore.report.charts.figure import Figure
from bedcore.report.report import Report, Table, unmarked
from bedcore.results.result import Result
from bedcore.results.tradeoffs.views import Case
from pages.components.frame import markdown
from pages.components.page import Page


@dataclass
class Shown:
    """What a view has put on the page, for pinning and export."""

    plan: Plan
    report: Report
    cases: list[Case]
    pinned: dict[str, str]
    """The cells of the row that the Pin button keeps."""
    arguments: dict[str, Any] = field(default_factory=dict)
    """For `bedcore.tradeoff`."""
    recommended: Result | None = None
    """The design that a report recommends, if not the plan's own."""
    acceptable: Callable[[Result], bool] | None = None
    """Whether it may recommend this design with more information instead."""


def pinned(page: Page, cases: Iterable[Case]) -> dict[str, str]:
    def worth(result: Result) -> str:
        return (
            sentences.level(result.plan.scenario, result.accuracy)
            if page.plain
            else amounts.nats(result.score.eig)
        )

    return {each.about["case"]: worth(each.result) for each in cases}


def picked(page: Page, cases: list[Case]) -> int | None:
    """The index of the case that was clicked, if any."""
    return page["pick"] - 1 if 0 < page["pick"] <= len(cases) else None


def picking(page: Page, report: Report, widths: tuple[float, float]) -> None:
    """Its two figures. A click on the first chooses what the second shows."""
    left, right = st.columns(widths)
    with left:
        page.show(report.figures[0], lambda index: page.set(pick=int(index) + 1))
    with right:
        page.show(report.figures[1])


def side_by_side(page: Page, *figures: Figure) -> None:
    for column, figure in zip(st.columns(len(figures)), figures, strict=True):
        with column:
            page.show(figure)


def with_note(page: Page, table: Table) -> None:
    page.table(table.rows, table.bold)
    if table.note:
        st.caption(markdown.plain(unmarked(table.note)))
