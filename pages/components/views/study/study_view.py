"""Running or opening a study, and showing it."""

import itertools
import time
import zlib
from dataclasses import asdict, replace
from functools import partial
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY, able
from bedcore.files.reading import Notes
from bedcore.files.text import decode
from bedcore.plan import Method, Plan
from bedcore.report import words
from bedcore.report.outlets import html
from bedcore.report.report import Report
from bedcore.report.studies import study_report
from bedcore.results import study
from bedcore.results.study import Row
from bedcore.scenarios.base import Scenario
from bedcore.stored import studies
from bedcore.stored.digest import is_digest_of
from bedcore.stored.study_file import from_csv
from pages.components.charts import among_random, comparison
from pages.components.compute import calls
from pages.components.frame import choosers, markdown
from pages.components.frame.buttons import button
from pages.components.frame.controls import Control, Levels
from pages.components.frame.uploads import held_upload, release
from pages.components.page import Page
from pages.components.settings import count_reader, plan_from
from pages.components.share import exports, sharing

BUDGETS = (64, 256, 1024, 4096, 16_384, 65_536)
LIVE = ("quadrature", "nmc", "nmc-reuse", "dn")
BOUNDS = ("var-marginal", "var-posterior")
REDRAW = 2.5
"""Seconds between pictures of work that is under way."""
RANDOM_GROUPS = 12
"""Of random designs. Only their quartiles are drawn, so few will do."""
Request = tuple[Plan, tuple[str, ...], int, int]
"""A study: its plan, its estimators, the largest budget and the number of seeds."""


def _usable(scenario: Scenario, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in names if name in able(scenario.problem))


def _live(scenario: Scenario) -> tuple[str, ...]:
    """The estimators of the study that runs at once.

    Without a table, the nested ones are too slow for that.
    """
    if scenario.make_sensor().is_plain:
        return _usable(scenario, LIVE)
    return tuple(study.usual_estimators(scenario))


def add_controls(page: Page, base: Scenario) -> None:
    live = _live(plan_from(page.values, base).scenario)
    page.add(
        choosers.SeveralEstimators(
            "compare",
            "Estimators",
            "Those that train take half a minute or more each.",
            live,
            choosers.labels(base),
            later=choosers.on_request(base),
        ),
        Levels(
            "largest",
            "Largest budget",
            "Budgets rise fourfold from 64 samples up to this.",
            1024,
            BUDGETS[1:],
            read=count_reader(64, BUDGETS[-1], "largest"),
        ),
        Levels(
            "seeds",
            "Seeds",
            "The bands span the results of this many seeds.",
            3 if base.make_sensor().is_plain else 2,
            range(1, 11),
            read=count_reader(1, 10, "seeds"),
        ),
        Control("run", "Study that was asked for", "", ""),
    )


def _run(plan: Plan, name: str, budget: int, seed: int) -> list[Row]:
    return studies.run_study(plan, [name], [budget], [seed])


def _runs(plan: Plan, names: tuple[str, ...], budget: int, seed: int) -> list[Row]:
    """Each estimator's is cached by itself, so that removing one repeats none of the others."""
    return [
        row
        for name in progress.each(names)
        for row in calls.directly(_run, plan, name, budget, seed)
    ]


def _study(page: Page, place: DeltaGenerator, request: Request, heavy: bool) -> list[Row]:
    """The small budgets come first.

    If it takes a while, the runs so far are drawn in the `place`.
    """
    plan, names, largest, seeds = request
    budgets = [budget for budget in BUDGETS if budget <= largest]
    first = plan.method.seed
    parts = list(itertools.product(budgets, range(first, first + seeds)))
    rows = []
    due = time.monotonic() + REDRAW
    for done, (budget, seed) in enumerate(parts, 1):
        rows += page.compute(_runs, plan, names, budget, seed, heavy=heavy)
        if time.monotonic() > due and done < len(parts):
            with place.container():
                st.html(html.answer(f"So far: {len(rows)} of {len(parts) * len(names)} runs."))
                _charts(page, study_report(rows))
            due = time.monotonic() + REDRAW
    return sorted(rows, key=lambda row: names.index(row.estimator))


def _token(*request: object) -> str:
    """Stands for a study in the address, so that a link runs the one that was asked for and no
    other.
    """
    return f"s{zlib.crc32(repr(request).encode()):x}"


def _keep_running(page: Page, request: Request) -> None:
    """A study that was asked for stays so if it only loses estimators or seeds."""
    plan, names, largest, seeds = request
    if earlier := st.session_state.get("study-asked"):
        is_part = set(names) <= set(earlier[1]) and largest <= earlier[2] and seeds <= earlier[3]
        if plan == earlier[0] and is_part:
            page.set(run=_token(*request))
            page.values["run"] = _token(*request)
            return
    if page["run"] == _token(*request):
        st.session_state["study-asked"] = request


def _offer_bounds(page: Page, plan: Plan) -> None:
    """Without a table each receiver's training is much slower, so the study is then of one receiver
    and one seed.
    """
    names = _usable(plan.scenario, (plan.scenario.referee, *BOUNDS))
    seeds = 2
    if not plan.scenario.make_sensor().is_plain:
        plan = replace(plan, receivers=1)
        seeds = 1
    settings = {"compare": names, "largest": 4096, "seeds": seeds, "receivers": plan.receivers}
    settings["run"] = _token(plan, names, 4096, seeds)
    button("Try the variational bounds (slower)", page.setting(**settings))


def _rows(page: Page, plan: Plan, place: DeltaGenerator) -> list[Row]:
    """Of the study that the controls describe if it is small or was asked for, and else of the live
    one.
    """
    request: Request = (plan, page["compare"], page["largest"], page["seeds"])
    slow = set(able(plan.scenario.problem)) - set(study.usual_estimators(plan.scenario))
    small = slow.isdisjoint(page["compare"]) and page["largest"] <= 1024 and page["seeds"] <= 5
    if not small:
        _keep_running(page, request)
    waiting = not small and page["run"] != _token(*request)
    for column, key in zip(
        st.columns([2.2, 1, 1], gap="medium"), ("compare", "largest", "seeds"), strict=True
    ):
        with column:
            page.draw(key)
    with st.container(horizontal=True, vertical_alignment="center"):
        choosers.offer_more(able(plan.scenario.problem), choosers.on_request(plan.scenario))
        if waiting:
            button("Run this larger study", page.setting(run=_token(*request)), type="primary")
            st.caption("Until then, a small study of quick estimators is shown.", width="content")
        elif not set(BOUNDS) & set(page["compare"]):
            _offer_bounds(page, plan)
    if waiting:
        quick = tuple(name for name in page["compare"] if name not in slow)
        request = (
            plan,
            quick or page.controls["compare"].default,
            1024,
            page.controls["seeds"].default,
        )
    return _study(page, place, request, heavy=not (small or waiting) or plan.receivers > 3)


def _opened() -> list[Row] | None:
    meaning = "It is shown in place of the live study."
    file = held_upload("study", "A CSV from `bedcore study`", type=["csv"], help=meaning)
    if file is None:
        return None
    try:
        rows = from_csv(decode(file.content, None, Notes(file.name)), file.name)
        if (
            len({row.settings for row in rows}) != 1
            or len(rows) > study.MAX_RUNS
            or min(row.samples for row in rows) < 1
        ):
            raise InputError(f"{file.name} must hold the runs of exactly one study.")
    except InputError as error:
        release("study")
        st.error(markdown.plain(str(error)))
        return None
    button(markdown.plain(f"Close {file.name}"), partial(release, "study"), "close-study")
    return rows


def _random_scores(page: Page, plan: Plan) -> Array | None:
    """By the referee of the study's own designs."""
    as_studied = replace(plan, method=Method(plan.scenario.referee, study.TRUTH_SAMPLES))
    random = among_random.at_random(page, as_studied, RANDOM_GROUPS)
    return random.eig if random else None


def _charts(page: Page, report: Report) -> None:
    """The first one's legend serves them all, and stands over the whole row."""
    first, *others = report.figures
    key, alone = first.blank(), first.copy()
    key.title = ""
    key.legend = {label: each for label, each in first.legend.items() if each.glyph == "━"}
    alone.legend = {label: each for label, each in first.legend.items() if label not in key.legend}
    st.html(key.heading())
    for column, figure in zip(st.columns(3), (alone, *others), strict=True):
        with column:
            page.show(figure)


def _remark(plan: Plan, rows: list[Row], is_of_plan: bool) -> str:
    if not is_of_plan:
        return (
            f"The file is for {rows[0].scenario}, question {rows[0].question}, "
            f"{words.receivers(rows[0].receivers)}. Match the sidebar to its settings to see "
            "random designs."
        )
    unable = [name for name in LIVE if name not in _usable(plan.scenario, LIVE)]
    return f"{words.listed(unable)} cannot serve here. The table says why." if unable else ""


def _described(name: str, scenario: Scenario) -> dict[str, str]:
    """Its row of the table, with its unmet need if it cannot serve."""
    entry = REGISTRY[name]
    summary = entry.refusal(scenario.problem) or entry.summary
    return {
        "Estimator": choosers.title(name),
        "Short name": name,
        "Kind": entry.kind,
        "In short": summary,
    }


def show(page: Page, plan: Plan) -> None:
    top = st.empty()
    controls = st.container()
    table = st.container()
    with st.expander("Open a study from the command line"):
        rows = _opened()
    with controls:
        rows = rows or _rows(page, plan, top)
    is_of_plan = is_digest_of(rows[0].settings, plan)
    report = study_report(rows, _random_scores(page, plan) if is_of_plan else None)
    with top.container():
        page.tell(
            replace(
                report,
                details=[words.joined(*report.details, escape(_remark(plan, rows, is_of_plan)))],
            )
        )
        _charts(page, report)
    with table:
        measured = {row["Short name"]: dict(row) for row in report.tables[0].rows}
        st.html(
            html.table(
                [
                    _described(name, plan.scenario) | measured.get(name, {})
                    for name in choosers.offered(
                        choosers.labels(plan.scenario),
                        choosers.on_request(plan.scenario),
                        map(str, measured),
                    )
                ]
            )
        )
        comparison.pinning(
            page, "estimators", {str(name): cells["Error"] for name, cells in measured.items()}
        )
    if box := sharing.opened("estimators"):
        grid = {
            name: list(dict.fromkeys(getattr(row, field) for row in rows))
            for name, field in (("estimators", "estimator"), ("budgets", "samples"))
        }
        arguments = exports.arguments(grid | {"seeds": len({row.seed for row in rows})})
        arguments += exports.arguments(
            exports.sizes(plan, [name for name in grid["estimators"] if name in REGISTRY])
        )
        code = (
            f"for row in bedcore.study(scenario{arguments}, **search, **options):\n    print(row)\n"
        )
        with box:
            sharing.share(page, plan, report, {"Study": list(map(asdict, rows))}, code)
