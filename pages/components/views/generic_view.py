"""The sidebar, pictures and tabs of a scenario that has no page of its own."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from bedcore.report import words
from bedcore.report.charts import predicted
from bedcore.report.charts.figure import Figure
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from pages.components.charts import pairs
from pages.components.compute import catalogue
from pages.components.frame import describing
from pages.components.frame.controls import Choice
from pages.components.page import Page
from pages.components.scenario_view import WIDTHS, ScenarioView
from pages.components.settings import sidebar

MOST_SLIDERS = 6
"""Of a user's own, that stand in the open. More would push the noise out of sight."""
MOST_FOR_ALL_PAIRS = 4
"""Parameters. With more, one is chosen and set against each of the others."""


def _one_posterior(view: ScenarioView) -> None:
    left, right = st.columns(WIDTHS)
    with left:
        view.curve(190)
        view.scene(230)
    with right:
        view.survey(230)
        view.truth_sliders()


def _posteriors_below(view: ScenarioView, height: int) -> None:
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        view.curve(height)
    with right:
        view.scene(height)
    view.survey_in_rows(135)


def _in_rows(page: Page, figures: tuple[Figure, ...]) -> None:
    across = 2 if len(figures) in (1, 2, 4) else 3
    for first in range(0, len(figures), across):
        for column, figure in zip(
            st.columns(across, vertical_alignment="bottom"), figures[first:], strict=False
        ):
            with column:
                page.show(figure)


def _pair_control(base: Scenario) -> Choice:
    """No setting can have its key, which is not a name in Python."""
    names = {str(each.column): words.capitalised(each.name) for each in base.quantities}
    return Choice("pair-with", "Set against the others", "", next(iter(names)), names)


def _pairs(view: ScenarioView) -> None:
    page = view.page
    chosen = None
    if len(view.base.quantities) > MOST_FOR_ALL_PAIRS:
        page.draw("pair-with", width=320)
        chosen = int(page["pair-with"])
    _in_rows(
        page,
        page.compute(
            pairs.figures, view.plan, view.design[: view.step], view.truth, page["survey"], chosen
        ),
    )
    st.caption(
        "The same survey as above. Where the pink is a slanted streak, the data cannot tell a "
        "change in one from a change in the other. Separate patches are separate answers that fit "
        "as well."
    )


def _data(view: ScenarioView) -> None:
    _in_rows(view.page, view.page.compute(predicted.by_channel, view.plan.scenario, view.truth))
    st.caption(
        "Before any noise is added. Where the prior's predictions differ by more than the noise, a "
        "measurement tells them apart. Where they agree, it can only reveal an error that others "
        "share."
    )


def _source(view: ScenarioView) -> None:
    path = catalogue.examples()[view.base.name].path
    source = path.read_text(encoding="utf-8")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            path.name, source, path.name, icon=":material/download:", on_click="ignore"
        )
        st.markdown(
            "This file is the whole problem. Change a copy, and open it with `bedcore app "
            f"{path.name}`."
        )
    st.code(source, language="python")


def _own_tabs(base: Scenario) -> dict[str, tuple[str, Callable[[ScenarioView], None]]]:
    """Those that add to its main pictures.

    A user's own file is never shown, since it may not be meant for visitors.
    """
    is_general = not isinstance(base, Location)
    has_more_data = base.make_space().dimensions == 2 or len(base.make_sensor().channels) > 1
    tabs = {
        "pairs": (is_general and len(base.quantities) > 1, "Pairs of parameters", _pairs),
        "data": (is_general and has_more_data, "Predicted data", _data),
        "file": (base.name in catalogue.examples(), "The file", _source),
    }
    return {name: (label, show) for name, (is_wanted, label, show) in tabs.items() if is_wanted}


def show_scenario(page: Page, base: Scenario) -> None:
    tabs = _own_tabs(base)
    settings = describing.own_settings(base)
    view = ScenarioView(page, base, {name: label for name, (label, _) in tabs.items()})
    if "pairs" in tabs:
        page.add(_pair_control(base))
    page.ready()
    in_the_open = settings[:MOST_SLIDERS] if base.vocabulary.is_editable else []
    first = ["threshold", *in_the_open] if page["question"] == "above" else in_the_open
    sidebar(page, ("Scenario settings", settings[len(in_the_open) :]), first=first)
    view.solve()
    view.prepare()
    view.answer()
    view.controls("question")
    if base.make_space().dimensions == 2:
        _posteriors_below(view, 280)
    elif isinstance(base, Location) or len(base.quantities) == 1:
        _one_posterior(view)
    else:
        _posteriors_below(view, 195)
    view.tabs(own={name: partial(show, view) for name, (_, show) in tabs.items()})
