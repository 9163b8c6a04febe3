"""The stakeholder's report: the page's result, held against the best that is known, as one HTML
file.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape

from bedcore.arrays import Position
from bedcore.caveats import distinct
from bedcore.errors import InputError
from bedcore.report.outlets import html
from bedcore.report.report import Report
from bedcore.results import rivals, solving
from bedcore.results.result import Result, Role
from pages.components.compute.best import best_known
from pages.components.compute.calls import quietly
from pages.components.registry import adapter_of

Acceptable = Callable[[Result], bool]
"""Whether a design with more information may take the place of the one that a page shows."""


@dataclass(frozen=True)
class Download:
    """What the Report button needs. The file is made only when it is pressed."""

    on_page: Report
    shown: Result
    own_design: tuple[Position, ...]
    acceptable: Acceptable | None
    """With None, no better design is looked for."""
    is_own_view: bool
    """Whether the page answers a question of its own, such as a trade-off's.

    The design's tables then follow that.
    """
    links: tuple[str, str] | None
    """To the page as it is, and with the closer search's design."""

    def _recommended(self) -> Result:
        """The design to report on, with the others beside it.

        One that was placed by hand is only assessed.
        """
        shown, own = self.shown, self.own_design
        plan = replace(shown.plan, receivers=max(len(shown.design), 1))
        others: dict[Role, Result] = {}
        if shown.design and (alike := adapter_of(plan.scenario).like(plan, shown.design)):
            others.update([quietly(rivals.evenly_spaced, alike)])
        best = shown
        if self.acceptable:
            found = best_known(
                quietly, plan, shown, [own, *(each.design for each in others.values())]
            )
            best = found if found.design != shown.design and self.acceptable(found) else shown
        if shown.found is None and not self.is_own_view:
            return replace(
                shown, others=others if best is shown else others | {Role.BEST_KNOWN: best}
            )
        if best is not shown:
            others[Role.QUICK] = shown
        if own:
            others[Role.OWN] = quietly(solving.judge, plan, own)
        return replace(
            best if best.before else solving.in_context(best), others=others, is_best_known=True
        )

    def _report(self, result: Result) -> Report:
        description = result.plan.scenario.describe()
        on_page = self.on_page
        of_design = replace(description.report(result), question=on_page.question)
        warnings = distinct([*on_page.warnings, *of_design.warnings])
        if self.is_own_view:
            return replace(
                on_page,
                tables=[*on_page.tables, *of_design.tables],
                warnings=warnings,
                assumptions=of_design.assumptions,
            )
        if result.design == self.shown.design:
            return replace(of_design, figures=on_page.figures, warnings=warnings)
        plan = result.plan.by_referee
        drawn = quietly(solving.with_curve, replace(result, plan=plan), plan)
        return replace(of_design, figures=description.figures(replace(drawn, others=result.others)))

    def _source(self, result: Result) -> str:
        if not self.links:
            return "The scenario file reproduces it."
        is_closer = not self.is_own_view and result.design not in (
            self.shown.design,
            self.own_design,
        )
        file = adapter_of(result.plan.scenario).file
        needed = f" in a dashboard that has {file}." if file else ""
        return f"To reproduce it, open {self.links[is_closer]}{needed}"

    def content(self) -> str:
        """HTML. A download has no page to show a refusal on, so the file then holds that."""
        try:
            result = self._recommended()
            return html.document(self._report(result), self._source(result))
        except InputError as error:
            return html.document(
                Report(self.on_page.question, "No report can be made.", [escape(str(error))])
            )
