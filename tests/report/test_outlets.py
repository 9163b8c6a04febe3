"""Every outlet draws the one report, so all give the same figures and the same warnings."""

import html as entities
import re
from dataclasses import dataclass, replace
from urllib.parse import urlencode

import pytest
import streamlit as st

import bedcore
from bedcore.api.options import plan_of
from bedcore.cli import main
from bedcore.report.report import unmarked
from pages.components.charts import sweep
from pages.components.compute import catalogue
from pages.components.compute.calls import directly
from pages.components.seismic.network_frames import NetworkFrames
from pages.components.standalone import frames
from pages.components.standalone.scenario_page import scenario_page
from pages.components.views.lessons import lesson_site
from pages.components.views.lessons.lesson_file import Option, Step
from pages.components.views.lessons.lesson_result import work_out
from tests.extending.markdown import markdown
from tests.pages.test_pages import swept, visit

WELLS = '''"""Which wells should be logged?

A log costs $10,000, or $500 in an old well. It reads $a x$."""
from scipy.stats import norm
import bedcore

def head(x, slope):
    return slope * x

sites = {"name": ["A", "B", "C"], "x": [1, 2, 3], "cost": [500, 500, 10000], "owner": [1, 2, 3]}
problem = bedcore.problem(
    head, {"slope": norm(0, 1)}, bedcore.Sites(sites), noise=1, receivers=1,
    questions={"settled": lambda slope: slope > 100},
    titles={"receiver": "log"}, units={"slope": "m/km"},
)
'''
FORBIDDEN = "0,0;5200,-8400;9200,2800"


@dataclass
class Case:
    scenario: str
    page: str
    options: dict
    figures: str
    """A pattern that the answer must hold."""
    warnings: tuple[str, ...] = ()
    own: str = ""


NETWORK = {"receivers": 2, "step": 2500}
CASES = {
    "an error": Case("avo", "avo?", {"receivers": 1}, r"from ±300 m/s to ±\d+ m/s"),
    "a chance": Case(
        "co2", "co2?threshold=0.5&", {"receivers": 1, "question": "above:0.5"}, r"from 50% to \d\d%"
    ),
    "an estimator's doubt": Case(
        "avo",
        "avo?",
        {"receivers": 1, "noise": 0.5, "noise_shape": "heavy-tailed", "estimator": "dn"},
        "±300 m/s",
        ("far from",),
    ),
    "a cost": Case(
        "wells.py",
        "scenario?scenario=wells&",
        {},
        "This log cuts .* The sites cost 10,000",
        ("owner",),
    ),
    "nothing to learn": Case(
        "wells.py",
        "scenario?scenario=wells&",
        {"question": "settled"},
        "at 100%",
        ("These logs learn nothing",),
    ),
    "a network": Case("network", "network?", NETWORK, r"in depth\. Before: ±740 m and ±2,000 m"),
    "a budget": Case(
        "network",
        "network?",
        {"step": 2500, "budget": 2, "cable_legs": 1},
        "It costs 2, of a budget of 2.* an array 3",
    ),
    "a requirement that fails": Case(
        "network",
        "network?",
        {"step": 2500, "within": 50, "share": 0.9, "most_stations": 2},
        "is not met.*epicentre alone",
    ),
    "forbidden ground": Case(
        "network",
        "network?",
        {"within": 500, "share": 0.9},
        "met only by using ground",
        ("is on ground that is in a forbidden",),
        FORBIDDEN,
    ),
}


def plain(markup):
    """Without tags, pictures, Markdown's escapes or odd spaces."""
    text = re.sub(r"<(svg|style|script)\b.*?</\1>", "", markup, flags=re.DOTALL)
    text = entities.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?b>", "", text)))
    return " ".join(text.replace("\\", "").replace("\u2060", "").split())


@pytest.fixture
def wells(monkeypatch, tmp_path):
    (path := tmp_path / "wells.py").write_text(WELLS)
    monkeypatch.setattr(catalogue, "_SERVED", [catalogue.ProblemFile(path)])
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def one_frame(monkeypatch):
    """An export with only its starting values, and a sweep with only the current one."""
    for kind in (frames.Frames, NetworkFrames):

        def sliders(self, every=kind.sliders):
            return [
                replace(each, names={each.start: each.names[each.start]}) for each in every(self)
            ]

        monkeypatch.setattr(kind, "sliders", sliders)
    monkeypatch.setattr(sweep, "values_of", lambda control, current: {current: str(current)})


def on_page(case, tab):
    address = case.options | {"tab": tab} | ({"own": case.own} if case.own else {})
    if str(address.get("question")).startswith("above:"):
        address["question"] = "above"
    return visit(case.page + urlencode(address))


def in_terminal(case, capsys):
    command = (
        ["eig", case.scenario, "--design", case.own] if case.own else ["design", case.scenario]
    )
    for name, value in case.options.items():
        has_flag = name in (
            "receivers",
            "question",
            "noise",
            "noise_shape",
            "estimator",
            "within",
            "share",
        )
        command += (
            [f"--{name.replace('_', '-')}", str(value)]
            if has_flag
            else ["--set", f"{name}={value}"]
        )
    capsys.readouterr()
    assert main(command) == 0
    return " ".join(capsys.readouterr())


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_every_outlet_has_the_same_figures_and_warnings(case, wells, one_frame, downloads, capsys):
    if case.own:
        found = bedcore.accuracy(case.scenario, case.own, **case.options)
    else:
        found = bedcore.design(case.scenario, **case.options)
    report, plan = found.report(), plan_of(case.scenario, **case.options)
    app = on_page(case, "share")
    for_readers = {
        "HTML report": downloads["Report"](),
        "export": scenario_page(
            replace(plan, own_design=plan.scenario.make_space().positions(case.own))
        ),
        "notebook": found._repr_html_(),
        "a new outlet": markdown(report),
    }
    with_advice = {
        "page": " ".join(
            [
                *(each.proto.body for each in app.main.get("html")),
                *(each.value for each in app.warning),
            ]
        ),
        "terminal": in_terminal(case, capsys),
        "print": str(found),
    }
    if case.scenario != "network":  # Its page has no sweep.
        [for_readers["sweep"]] = swept(on_page(case, "sweep"))

    answer = [plain(each) for each in (report.headline, *report.details)]
    assert re.search(case.figures, " ".join(answer))
    assert all(any(expected in each for each in report.warnings) for expected in case.warnings)
    for name, drawn in (for_readers | with_advice).items():
        text = plain(drawn)
        assert [each for each in answer if each not in text] == [], name
        said = [each.for_readers if name in for_readers else each for each in report.warnings]
        assert [each for each in said if plain(each) not in text] == [], name
        if name in for_readers:
            assert text.count("⚠") + drawn.count("\n> ") == len(said), name
            assert not any(each.advice and each.advice in text for each in report.warnings), name


def test_a_lesson_has_the_reports_figures_and_warnings():
    settings = {"noise": 0.5, "noise_shape": "heavy-tailed", "estimator": "dn", "receivers": 1}
    report = bedcore.design("avo", **settings).report()
    step = Step(
        "avo",
        "Which?",
        "choice",
        "It gives $after.",
        settings,
        option=[Option("Search"), Option("Near", [10])],
    )
    error = re.findall(r"±\d+ m/s", unmarked(report.headline))[-1]
    assert error in plain(work_out(directly, step, {}).explanation)
    site = lesson_site._step(lesson_site.Document(), step, "")
    assert (
        error in plain(site)
        and report.warnings
        and all(each.for_readers in plain(site) for each in report.warnings)
    )


def test_a_reports_warnings_come_before_its_tables(downloads):
    on_page(CASES["forbidden ground"], "share")
    text = plain(downloads["Report"]())
    assert text.index("in a forbidden") < text.index("Your design") and "It is met." not in text


@pytest.mark.slow
def test_the_trade_off_of_instruments_has_a_report(downloads, monkeypatch):
    monkeypatch.setattr("pages.components.share.sharing.opened", lambda name: st.container())
    visit("tradeoffs?v=1&scenario=network&view=instruments&step=2500&budget=1")
    text = plain(downloads["Report"]())
    assert (
        "A budget of 1 teaches most if it is spent on" in text
        and "Latitude" in text
        and "No report" not in text
    )


def test_prices_in_a_description_are_no_formula(wells, one_frame):
    assert (
        r"\$10,000, or \$500 in an old well. It reads $a x$."
        in visit("scenario?scenario=wells").markdown[0].value
    )
    page = scenario_page(plan_of("wells.py"))
    assert "$10,000, or $500 in an old well." in page and page.count("<math") == 1
