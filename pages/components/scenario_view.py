"""The parts that every scenario page is made of, in the order in which they appear."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from html import escape

import streamlit as st

from bedcore.arrays import Position
from bedcore.caveats import distinct
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.plan import MAX_RECEIVERS, MAX_SEED
from bedcore.report import sentences, words
from bedcore.report.charts.figure import Figure
from bedcore.report.outlets import html
from bedcore.report.prose import keeping_prices
from bedcore.report.report import Report
from bedcore.results import solving
from bedcore.results.result import Result, Role
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.descriptions.section import SectionDescription
from pages.components import scenes
from pages.components.assets import ASSETS, asset
from pages.components.charts import comparison, learned, live_curves, posteriors, sweep
from pages.components.charts.offer import offer
from pages.components.compute import results
from pages.components.following import Following, Frame
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.controls import Choice, Whole
from pages.components.frame.opening import refuse_failing_settings
from pages.components.page import Page
from pages.components.settings import (
    address_of,
    is_heavy,
    offer_able_methods,
    plan_controls,
    plan_from,
    refuse_unshowable,
)
from pages.components.share import exports, sharing

COMMON_TABS = {
    "sweep": "Sweep",
    "own": "Your design",
    "learned": "What was learned",
    "how": "How it works",
    "share": "Share and export",
}
WIDTHS = (2.25, 1)
Rivals = Callable[[Frame], Mapping[str, tuple[Position, ...]]]
MOST_IN_A_ROW = 4
"""Posteriors side by side. Narrower ones have no room for their legends."""


def _show_explanation(page: Page, text: str) -> None:
    """What follows a line of three dashes is for specialists, and presentation mode leaves it
    out.
    """
    plain, _, equations = text.partition("\n---\n")
    st.markdown(plain if page.presenting else f"{plain}\n{equations}\n{asset('how/eig.md')}")


def explain(page: Page, name: str) -> None:
    """The text of this name in assets/how."""
    _show_explanation(page, asset(f"how/{name}.md"))


class ScenarioView:
    def __init__(
        self, page: Page, base: Scenario, own_tabs: Mapping[str, str] | None = None
    ) -> None:
        """Adds the controls and reads the plan. Nothing is computed yet."""
        self.page, self.base = page, base
        refuse_unshowable(page, base)
        page.add(*plan_controls(base))
        refuse_failing_settings(page, base)
        self.plan = plan_from(page.values, base)
        if not is_heavy(self.plan):  # The sidebar is drawn meanwhile.
            page.begin(results.outcome, self.plan)
        offer_able_methods(page, self.plan)
        page.controls["receivers"] = replace(page.controls["receivers"], clears=("step",))
        scenes.show_meanwhile(page, self.plan)
        tabs = {
            "how": COMMON_TABS["how"],
            "sweep": COMMON_TABS["sweep"],
            **(own_tabs or {}),
            **COMMON_TABS,
        }
        page.add(
            *posteriors.truth_controls(self.plan.scenario), Choice("tab", "Tab", "", "how", tabs)
        )
        page.add(
            Whole(
                "step",
                f"{words.capitalised(words.noun(base))} shown",
                f"Step through the {words.nouns(base)} in the order in which they are placed.",
                0,
                0,
                MAX_RECEIVERS,
            )
        )
        page.add(
            Whole("survey", "Another survey", "The same truth, with other noise.", 0, 0, MAX_SEED)
        )
        page.add(sweep.control(page, base))
        self.truth_keys = posteriors.truth_keys(base)
        self.truth = tuple(page[key] for key in self.truth_keys)
        self.step: int = min(page["step"] or self.plan.receivers, self.plan.receivers)
        self.rival: sweep.Rival | None = None

    def solve(self) -> Result:
        try:
            self.frame = Frame.of(self.plan, live_curves.Watching(self.page))
        except InputError as error:
            self.page.draw("question", "threshold")  # The way out of some refusals.
            self.page.refuse(error)
        self._following = Following(self.page, self.base, self.frame)
        self.outcome = self.frame.result
        self.design = self.outcome.design
        self.placed = self.design[: self.step - 1]
        return self.outcome

    def slot(self, draw: Callable[[Frame], str]) -> None:
        """HTML that follows the noise slider."""
        self._following.slot(draw)

    def _scene(self, frame: Frame) -> Figure:
        design = frame.result.design[: self.step]
        return frame.compute(scenes.scene, frame.plan, design, self.page["own"], self.truth, 0)

    def _survey(self, frame: Frame) -> Report:
        design = frame.result.design[: self.step]
        repeat = self.page["survey"]
        return frame.compute(posteriors.survey, frame.plan, design, self.truth, 0, repeat)

    def prepare(self) -> None:
        """Makes the pictures before any is drawn, as the browser goes over the whole page for each
        late piece.
        """
        with self.page.refusing():
            self._scene(self.frame)
            self._survey(self.frame)

    def _shown(self, frame: Frame) -> Result:
        """Of the receivers that have been stepped through."""
        design = frame.result.design
        if self.step >= len(design):
            return frame.result
        return frame.compute(solving.examine, frame.plan, design[: self.step])

    def _beside_own(self, frame: Frame, result: Result) -> Result:
        if own := self.page["own"]:
            return result.beside(Role.OWN, frame.compute(solving.judge, frame.plan, own))
        return result

    def answer(self, tell: Callable[[Frame, Result], Report] | None = None) -> None:
        """The report of the receivers that are shown, unless the page has its own way to `tell`."""
        page = self.page
        self.is_own_view = tell is not None

        def report(frame: Frame, result: Result) -> Report:
            result = self._beside_own(frame, result)
            return tell(frame, result) if tell else frame.plan.scenario.describe().report(result)

        def draw(frame: Frame) -> str:
            told = report(frame, frame.result)
            frame.warnings += told.warnings
            design = frame.result.design
            if self.step < len(design) and not tell:
                first = report(frame, self._shown(frame))
                frame.warnings += first.warnings
                told = replace(first, technical=f"With all {len(design)}: {told.technical}")
            elif not page.plain and (gap := sentences.estimators_gap(frame.result)):
                told = replace(told, details=[*told.details, escape(gap)])
            return html.brief(told, technical=not page.plain)

        try:
            self.report = report(self.frame, self.outcome)
        except InputError as error:
            page.draw("own")  # The way out.
            page.refuse(error)
        self.slot(draw)
        if self.step == self.plan.receivers:
            offer(page, self.plan, self.outcome)
        else:  # It would seem to speak of the receivers that are shown. Its room is kept.
            st.container(key="offer").html(html.paragraph("\u00a0"))

    def _step_by(self, steps: int) -> None:
        count = self.plan.receivers
        self.page.set(step=(min(self.page.latest("step"), count) + steps) % count)

    def _survey_again(self) -> None:
        self.page.set(survey=self.page.latest("survey") % MAX_SEED + 1)

    def controls(self, *keys: str, more: Callable[[], None] | None = None) -> None:
        """The row of buttons between the answer and the picture."""
        page, count = self.page, self.plan.receivers
        result = comparison.row(
            self.plan.scenario, words.question(self.plan.scenario), self._shown(self.frame)
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            only_question = len(words.question_names(self.base)) == 1
            page.draw(
                *(key for key in keys if key != "question" or not only_question),
                label_visibility="collapsed",
            )
            if count > 1 and page.shows("step"):
                # They go round, since a button that is disabled drops the keyboard's focus.
                for label, icon, by in (("Back", "chevron_left", -1), ("Next", "chevron_right", 1)):
                    meaning = markdown.plain(page.controls["step"].help)
                    button(
                        label, partial(self._step_by, by), icon=f":material/{icon}:", help=meaning
                    )
                noun = words.capitalised(words.noun(self.base))
                st.caption(markdown.plain(f"{noun} {self.step} of {count}"), width="content")
            comparison.pin_button(page, page.page, result)
            if more:
                more()
        comparison.pinned(page, page.page, result)

    def show(self, figure: Figure) -> None:
        """One that does not follow the noise."""
        self.frame.figures.append(figure)
        self.page.show(figure)

    def picture(
        self, make: Callable[[Frame], Figure], on_pick: Callable[[int], None] | None = None
    ) -> None:
        """One that follows the noise."""

        def draw(frame: Frame) -> str:
            frame.figures.append(figure := make(frame))
            return self.page.chart(figure, on_pick)

        self.slot(draw)

    @property
    def placing(self) -> Callable[[int], None] | None:
        """What a click on a curve does."""
        if not self.page.shows("own"):
            return None
        return live_curves.placing(self.page, self.plan.scenario, self.plan.receivers)

    def curve_of(
        self,
        frame: Frame,
        result: Result,
        height: int,
        rivals: Mapping[str, tuple[Position, ...]] | None = None,
    ) -> Figure:
        """Of the receiver that is shown. `live_curves.Curves` explains the `rivals`."""
        page, plan = self.page, result.plan
        curves = live_curves.Curves(page, frame.compute, plan, result.design, self.step - 1, result)
        figure = curves.figure(height, page.values.get("overlay", ()), rivals or {})
        frame.warnings += curves.warnings
        if plan == frame.plan:
            frame.curves = curves.scores
        return figure

    def curve(self, height: int, rivals: Rivals = lambda frame: {}) -> None:
        def make(frame: Frame) -> Figure:
            figure = self.curve_of(frame, frame.result, height, rivals(frame))
            if self.page.shows("own") and not self.page["own"]:
                figure.hint = "Click to place yours"
            return figure

        self.picture(make, self.placing)

    def scene(self, height: int) -> None:
        page, scenario = self.page, self.plan.scenario

        def choose_event(index: int) -> None:
            # Only a section has any to click.
            event = SectionDescription(scenario).likely_events()[int(index)]
            page.set(**dict(zip(self.truth_keys, event.round(1).tolist(), strict=True)))

        on_pick = choose_event if page.shows("true") else None
        self.picture(lambda frame: self._scene(frame).at_height(height), on_pick)

    def _posterior(self, index: int, height: int) -> None:
        self.picture(lambda frame: self._survey(frame).figures[index].at_height(height))

    def _posteriors(self) -> Sequence[Figure]:
        with self.page.refusing():
            return self._survey(self.frame).figures

    def survey(self, height: int) -> None:
        """The posteriors of one survey, above each other, and what it finds."""
        for index in range(len(self._posteriors())):
            self._posterior(index, height)
        self._findings()

    def survey_in_rows(self, height: int) -> None:
        """As `survey` across the whole page, with each quantity's truth slider under its
        posterior.
        """
        figures = self._posteriors()
        across = min(len(figures), MOST_IN_A_ROW + (len(figures) > len(self.truth_keys)))
        for first in range(0, len(figures), across):
            # The charts line up, however many lines their legends take.
            columns = st.columns(across, vertical_alignment="bottom")
            for column, index in zip(columns, range(first, len(figures)), strict=False):
                with column:
                    self._posterior(index, height)
            for column, key in zip(st.columns(across), self.truth_keys[first:], strict=False):
                with column:
                    self.page.draw(key)
        scenario = self.plan.scenario
        shown = zip(figures, scenario.describe().surveyed(), strict=False)
        unasked = [
            figure.x for figure, each in shown if each not in scenario.asked and len(figures) > 1
        ]
        # A report has room only for the first few.
        self.frame.figures.sort(key=lambda figure: figure.x in unasked)
        self._findings()

    def _findings(self) -> None:
        page = self.page
        if page.shows("survey"):
            # Before the sentence, whose length would move it from under the next click.
            button("Another survey", self._survey_again, icon=":material/casino:", type="tertiary")

        def draw(frame: Frame) -> str:
            found = self._survey(frame)
            frame.warnings += found.warnings
            return f'<p class="caption">{found.headline}</p>'

        self.slot(draw)

    def truth_sliders(self) -> None:
        self.page.draw(*self.truth_keys)

    def tabs(
        self,
        how: str = "",
        own: Mapping[str, Callable[[], None]] | None = None,
        sketch: Callable[[], object] = lambda: None,
    ) -> None:
        """Warnings, then the tabs.

        `how` names a text in assets/how. Without one, the docstring serves. The `sketch`
        draws what goes before it.
        """
        page = self.page
        with st.container(key="ahead"):
            self.slot(self._cautions)
        with st.container(key="below"):
            page.warn(self.frame.warnings)
            trains = REGISTRY[self.plan.method.estimator].trains
            name, tab = page.tabs("tab", [] if trains and not page.presenting else ["learned"])
            with tab, page.refusing():
                (self._common_tabs(how, sketch) | dict(own or {}))[name]()
        self._following.finish()
        page.finish()

    def _cautions(self, frame: Frame) -> str:
        """They show only while the slider is ahead of the page, which has warnings of its own."""
        return "" if frame is self.frame else html.cautions(distinct(frame.warnings))

    def _common_tabs(self, how: str, sketch: Callable[[], object]) -> dict[str, Callable[[], None]]:
        page, plan = self.page, self.plan
        chosen = self.design[self.step - 1]
        return {
            "how": lambda: self._how(how, sketch),
            "own": self._own_design,
            "sweep": lambda: sweep.show(page, self.base, plan, self.rival),
            "learned": lambda: learned.show(page, plan, self.placed, chosen, self.truth),
            "share": self._share,
        }

    def _own_design(self) -> None:
        self.page.draw("own")
        comparison.compare(self.page, self.plan, self.outcome)

    def _share(self) -> None:
        plan, frame = self.plan, self.frame
        tables = {"Curves": exports.curve_rows(plan, self.placed, frame.curves)}
        warnings = distinct(frame.warnings)
        report = replace(self.report, tables=(), figures=list(frame.figures), warnings=warnings)
        code = exports.design_snippet(plan.scenario, len(self.placed))
        sharing.share(
            self.page, plan, report, tables, code, self.outcome, is_own_view=self.is_own_view
        )

    def _how(self, name: str, sketch: Callable[[], object]) -> None:
        sketch()
        if (ASSETS / "how" / f"{name}.md").is_file():
            explain(self.page, name)
        else:
            _show_explanation(
                self.page, keeping_prices(self.base.describe().introduction()[1]) + "\n"
            )
        values = {"scenario": self.base.name} | address_of(self.plan, self.base)
        targets = {"tradeoffs": "Weigh the trade-offs"}
        if not self.page.presenting:
            targets["estimators"] = "Compare the estimators"
        with st.container(horizontal=True):
            for target, label in targets.items():
                self.page.link(
                    target, f":material/arrow_forward: {label} with these settings", values
                )
