"""The parts that every scenario page is made of, in the order in which they appear."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from bedcore.caveats import distinct
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.estimators.base import Scores
from bedcore.plan import MAX_RECEIVERS, MAX_SEED, Plan
from bedcore.report import words
from bedcore.report.charts.figure import Figure
from bedcore.report.prose import keeping_prices
from bedcore.report.report import Report, unmarked
from bedcore.results import solving
from bedcore.results.result import Result, Role
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.descriptions.section import SectionDescription
from bedcore.stored import links
from pages.components import scenes
from pages.components.charts import comparison, learned, live_curves, posteriors, sweep
from pages.components.charts.offer import offer
from pages.components.compute import results
from pages.components.compute.ahead import Call
from pages.components.frame import markdown
from pages.components.frame.controls import Choice, Levels, Slider, Whole
from pages.components.frame.opening import refuse_failing_settings
from pages.components.page import ASSETS, Page, asset, script_of
from pages.components.settings import (
    address_of,
    for_a_crowd,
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
        offer_able_methods(page, self.plan)
        self.asked, self.plan = self.plan, for_a_crowd(page, self.plan)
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
        self.needs: Callable[[Plan], list[Call]] = lambda plan: [(results.outcome, plan)]
        """What the page computes for a plan."""
        self.rival: sweep.Rival | None = None
        self.figures: list[Figure] = []
        self.curves: dict[str, Scores] = {}
        self.warnings: list[str] = []

    def solve(self) -> Result:
        try:
            self.outcome: Result = live_curves.watched(self.page, results.outcome, self.plan)
        except InputError as error:
            self.page.draw("question", "threshold")  # The way out of some refusals.
            self.page.refuse(error)
        self.design = self.outcome.design
        self.placed = self.design[: self.step - 1]
        return self.outcome

    def _scene(self) -> Figure:
        return self.page.compute(
            scenes.scene, self.plan, self.design[: self.step], self.page["own"], self.truth, 0
        )

    def _survey(self) -> Report:
        design = self.design[: self.step]
        return self.page.compute(
            posteriors.survey, self.plan, design, self.truth, 0, self.page["survey"]
        )

    def prepare(self) -> None:
        """Makes the pictures before any is drawn, as the browser goes over the whole page for each
        late piece.
        """
        self._scene()
        self._survey()

    def _with_own_design(self) -> Result:
        if not self.page["own"]:
            return self.outcome
        try:
            return self.outcome.beside(
                Role.OWN, self.page.attempt(solving.judge, self.plan, self.page["own"])
            )
        except InputError as error:
            self.page.draw("own")  # The way out.
            self.page.refuse(error)

    def answer(self, tell: Callable[[Result], Report] | None = None) -> None:
        """The result's report, unless the page has its own way to `tell` it."""
        self.is_own_view = tell is not None
        self.report = (tell or self.plan.scenario.describe().report)(self._with_own_design())
        self.warnings += self.report.warnings
        self.page.tell(self.report)
        offer(self.page, self.plan, self.outcome)

    def _step_by(self, steps: int) -> None:
        count = self.plan.receivers
        self.page.set(step=(min(self.page.latest("step"), count) + steps) % count)

    def _survey_again(self) -> None:
        self.page.set(survey=self.page.latest("survey") % MAX_SEED + 1)

    def controls(self, *keys: str, more: Callable[[], None] | None = None) -> None:
        """The row of buttons between the answer and the picture."""
        page, count = self.page, self.plan.receivers
        result = comparison.row(
            self.plan.scenario, words.question(self.plan.scenario), self.outcome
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
                    st.button(
                        label,
                        icon=f":material/{icon}:",
                        help=meaning,
                        on_click=self._step_by,
                        args=(by,),
                    )
                noun = words.capitalised(words.noun(self.base))
                st.caption(markdown.plain(f"{noun} {self.step} of {count}"), width="content")
            comparison.pin_button(page, page.page, result)
            if more:
                more()
        comparison.pinned(page, page.page, result)

    def show(self, figure: Figure, on_pick: Callable[[int], None] | None = None) -> None:
        self.figures.append(figure)
        self.page.show(figure, on_pick)

    def curve(self, height: int, overlays: tuple[str, ...] = ()) -> None:
        page = self.page
        figure, self.curves, warnings = live_curves.curve_figure(
            page,
            self.plan,
            self.placed,
            self.design[self.step - 1],
            height,
            (*overlays, *page.values.get("overlay", ())),
            self.outcome,
        )
        self.warnings += warnings
        if page.shows("own") and not page["own"]:
            figure.hint = "Click to place yours"
        self.show(
            figure,
            live_curves.placing(page, self.plan.scenario, self.plan.receivers)
            if page.shows("own")
            else None,
        )

    def scene(self, height: int) -> None:
        page, scenario = self.page, self.plan.scenario

        def choose_event(index: int) -> None:
            # Only a section has any to click.
            event = SectionDescription(scenario).likely_events()[int(index)]
            page.set(**dict(zip(self.truth_keys, event.round(1).tolist(), strict=True)))

        self.show(self._scene().at_height(height), choose_event if page.shows("true") else None)

    def survey(self, height: int) -> None:
        """The posteriors of one survey, above each other, and what it finds."""
        for figure in self._survey().figures:
            self.show(figure.at_height(height))
        self._findings()

    def survey_in_rows(self, height: int) -> None:
        """As `survey` across the whole page, with each quantity's truth slider under its
        posterior.
        """
        figures = self._survey().figures
        across = min(len(figures), MOST_IN_A_ROW + (len(figures) > len(self.truth_keys)))
        for first in range(0, len(figures), across):
            # The charts line up, however many lines their legends take.
            for column, figure in zip(
                st.columns(across, vertical_alignment="bottom"), figures[first:], strict=False
            ):
                with column:
                    self.show(figure.at_height(height))
            for column, key in zip(st.columns(across), self.truth_keys[first:], strict=False):
                with column:
                    self.page.draw(key)
        scenario = self.plan.scenario
        shown = zip(figures, scenario.describe().surveyed(), strict=False)
        unasked = [
            figure.x for figure, each in shown if each not in scenario.asked and len(figures) > 1
        ]
        # A report has room only for the first few.
        self.figures.sort(key=lambda figure: figure.x in unasked)
        self._findings()

    def _findings(self) -> None:
        page = self.page
        found = self._survey()
        if page.shows("survey"):
            # Before the sentence, whose length would move it from under the next click.
            st.button(
                "Another survey",
                icon=":material/casino:",
                type="tertiary",
                on_click=self._survey_again,
            )
        st.caption(markdown.plain(unmarked(found.headline)))
        self.warnings += found.warnings

    def truth_sliders(self) -> None:
        self.page.draw(*self.truth_keys)

    def tabs(self, how: str = "", own: Mapping[str, Callable[[], None]] | None = None) -> None:
        """Warnings, then the tabs.

        `how` names a text in assets/how. Without one, the docstring serves.
        """
        page, plan = self.page, self.plan
        page.warn(self.warnings)
        hidden = (
            ["learned"] if page.presenting or not REGISTRY[plan.method.estimator].trains else []
        )
        name, tab = page.tabs("tab", hidden)
        with tab, page.refusing():
            if name == "own":
                page.draw("own")
                comparison.compare(page, plan, self.outcome)
            elif name == "sweep":
                sweep.show(page, self.base, plan, self.rival)
            elif name == "learned":
                learned.show(page, plan, self.placed, self.design[self.step - 1], self.truth)
            elif name == "how":
                self._how(how)
            elif name == "share":
                tables = {"Curves": exports.curve_rows(plan, self.placed, self.curves)}
                report = replace(
                    self.report, tables=(), figures=self.figures, warnings=distinct(self.warnings)
                )
                code = exports.design_snippet(plan.scenario, len(self.placed))
                sharing.share(
                    page, plan, report, tables, code, self.outcome, is_own_view=self.is_own_view
                )
            else:
                (own or {})[name]()
        page.finish()
        if page.moved in ("receivers", *self.base.settings) and isinstance(
            page.controls[page.moved], Levels | Slider
        ):
            page.work_ahead(self._other_values)

    def _other_values(self) -> list[Call]:
        """The calls for the rest of the slider that is in use, the nearest values first."""
        key = self.page.moved
        control = self.page.controls[self.page.moved]
        values = list(sweep.values_of(control, self.page[key], steps=200))
        here = values.index(self.page[key])
        nearest = sorted(range(len(values)), key=lambda index: abs(index - here))[1 : sweep.STEPS]
        plans = [plan_from(self.page.values | {key: values[index]}, self.base) for index in nearest]
        return [call for plan in plans if not is_heavy(plan) for call in self.needs(plan)]

    def _how(self, name: str) -> None:
        if (ASSETS / "how" / f"{name}.md").is_file():
            explain(self.page, name)
        else:
            _show_explanation(
                self.page, keeping_prices(self.base.describe().introduction()[1]) + "\n"
            )
        address = links.versioned({"scenario": self.base.name} | address_of(self.asked, self.base))
        with st.container(horizontal=True):
            targets = (
                ("tradeoffs", "Weigh the trade-offs"),
                ("estimators", "Compare the estimators"),
            )
            address |= {"present": "1"} if self.page.presenting else {}
            for target, label in targets[: 1 if self.page.presenting else None]:
                st.page_link(
                    script_of(target),
                    label=f"{label} with these settings",
                    icon=":material/arrow_forward:",
                    query_params=address,
                )
