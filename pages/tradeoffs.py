"""The choices behind a survey. Only the view that is open is computed."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from bedcore.report import words
from bedcore.results.tradeoffs import adaptive
from pages.components import registry
from pages.components.charts import comparison, posteriors
from pages.components.frame import markdown
from pages.components.frame.any_scenario import choose_scenario, plan_with_sidebar
from pages.components.frame.controls import Choice
from pages.components.page import Page
from pages.components.settings import plan_from
from pages.components.share import exports, sharing
from pages.components.views.tradeoffs import tradeoff_adapting, tradeoff_fronts, tradeoff_risks

VIEWS = {
    "count": ("How many?", "How many receivers do we need?", tradeoff_risks.count),
    "budget": ("Good or cheap?", "Few good sensors, or many cheap ones?", tradeoff_fronts.budget),
    "instruments": ("Which instrument?", "Seismometers, an array, or fibre?", registry.buying_view),
    "questions": ("Which question?", "One question, or another?", tradeoff_fronts.questions),
    "mishaps": ("What if?", "What if we are wrong?", tradeoff_risks.failures),
    "adaptive": (
        "Plan or adapt?",
        "Plan it all now, or learn as we go?",
        tradeoff_adapting.learning,
    ),
}

page = Page("tradeoffs", lambda texts: VIEWS.get(texts.get("view", ""), VIEWS["count"])[1])
page.add(
    Choice("view", "View", "", "count", {name: label for name, (label, _, _) in VIEWS.items()})
)
base = choose_scenario(page, "source-location", networks=True)
page.ask(page.question.replace("receivers", words.nouns(base)))
scenario = plan_from(page.values, base).scenario
page.add(
    *tradeoff_risks.controls(base, scenario),
    *tradeoff_adapting.controls(base),
    *tradeoff_fronts.controls(base),
)
offered = {
    "questions": len(words.question_names(base)) > 1,
    "instruments": registry.adapter_of(base).has_kinds,
}
hidden = [name for name, is_offered in offered.items() if not is_offered]
if page["view"] in hidden:
    page.set(view=None)
    st.rerun()
is_buying = page["view"] == "instruments"
cannot_adapt = adaptive.refusal(scenario)
if not cannot_adapt:
    page.add(*posteriors.truth_controls(scenario))
# These views need hundreds of curves, so they use the default estimator whatever a link from
# another page says.
page.values["estimator"] = base.referee
unused = {
    "count": ["receivers", "optimiser"],
    "budget": ["receivers", "optimiser"],
    "instruments": ["receivers"],
    "questions": ["question", "optimiser"],
    "mishaps": [],
    "adaptive": ["optimiser"],
}[page["view"]]
if "optimiser" in unused:
    page.values["optimiser"] = "construction"
plan = plan_with_sidebar(
    page, base, ["estimator", "overlay", "components", "width", *unused], is_buying
)

name, tab = page.tabs("view", hidden)
with tab, page.refusing():
    if name == "adaptive" and cannot_adapt:
        st.info(markdown.plain(cannot_adapt))
        page.finish()
        st.stop()
    shown = VIEWS[name][2](page, plan)
    page.warn(shown.report.warnings)
    comparison.pinning(page, f"tradeoffs-{name}", shown.pinned)
    if box := sharing.opened("tradeoffs"):
        arguments = exports.arguments(shown.arguments)
        tables = {"Trade-off": [case.row for case in shown.cases]}
        code = (
            f"for row in bedcore.tradeoff(scenario, {name!r}{arguments}, **search, **options):\n"
            "    print(row)\n"
        )
        with box:
            about = (shown.report, tables, code, shown.recommended, shown.acceptable)
            # The view count has the largest count that it tried as its plan's.
            sharing.share(
                page, shown.plan, *about, without=["optimiser"] if name == "count" else unused
            )
page.finish()
