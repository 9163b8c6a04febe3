"""The pages' scripts, run without a browser."""

import csv
import io
import itertools
import json
import re
import runpy
from dataclasses import replace
from functools import cache
from urllib.parse import parse_qsl

import lxml.html
import pandas as pd
import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest, local_script_runner

import bedcore
from bedcore.estimators import REGISTRY
from bedcore.files.upload import Upload
from bedcore.files.writing import to_csv
from bedcore.optimisers import OPTIMISERS
from bedcore.plan import Plan
from bedcore.report import amounts, sentences
from bedcore.report.outlets import html
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.co2 import ROCK
from bedcore.stored.scenario_file import loads
from benchmarks.harness import SCENARIO_PAGES
from pages.components import page as page_module
from pages.components import settings
from pages.components.charts import posteriors
from pages.components.compute.calls import HELPER
from pages.components.frame import markdown
from pages.components.frame.controls import Choice, Levels, Several, Slider, Whole
from pages.components.page import Page
from tests.conftest import ROOT

VIEWS = ("count", "budget", "questions", "mishaps", "adaptive")


def wait_for_script(runner, timeout, poll=local_script_runner.require_widgets_deltas):
    runner._script_thread.join(timeout)
    if not runner.script_stopped():
        poll(runner, 0)  # Stops the script, and reports the timeout.


# AppTest would wake a thousand times a second while a page computes, and search all installed
# packages at every visit.
local_script_runner.require_widgets_deltas = wait_for_script
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)
# The other test worker has the second core, so a helper would only repeat the caches. The servers
# of the browser tests have one.
HELPER.start = lambda: None
page_module.redraw_when_saved = lambda stamps: None  # AppTest has no server to start a run.


def run(app):
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    assert not any("fault in bedcore" in error.value for error in app.error)
    assert not re.search(r"\b(nan|inf)\b", text(app).replace("'nan'", ""))
    return app


def visit(address):
    name, _, query = address.partition("?")
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
    if name:
        app.switch_page(f"pages/{name}.py")
    app.query_params.update(parse_qsl(query))
    return run(app)


def text(app):
    return " ".join(
        re.sub(r"<[^>]*>", "", element.proto.body) for element in app.main.get("html")
    ).replace("\xa0", " ")


def charts(app):
    """Each one's title, specification and rows by their marks."""
    found = []
    for element in app.main.get("html"):
        for chart in lxml.html.fromstring(element.proto.body).find_class("chart"):
            marks = {each.get("data-mark"): json.loads(each.get("data-rows")) for each in chart}
            rows = {
                mark: pd.DataFrame(columns, index=range(count))
                for mark, (count, columns) in marks.items()
            }
            found.append({"title": chart.get("data-title"), "spec": chart.get("data-spec"), **rows})
    return found


def widget(widgets, name):
    """The last that was made for this control."""
    [found] = [each for each in widgets if each.key.partition(".")[0] == name]
    return found


def swept(app):
    """The HTML of the sweep's answer, for each of its values."""
    [lot] = [
        json.loads(each.proto.json)
        for each in app.get("bidi_component")
        if each.proto.component_name == "frames"
    ]
    return ["".join(lot["pieces"][at] for at in each) for each in lot["slots"]["1"].values()]


def errors(app):
    return " ".join(error.value for error in app.error).replace("\\", "")


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click()
    return run(app)


def controls_of(address, monkeypatch):
    found, ready = {}, Page.ready
    with monkeypatch.context() as patch:
        patch.setattr(
            Page, "ready", lambda page, **how: (found.update(page.controls), ready(page, **how))
        )
        visit(address)
    return found


def ends(control):
    if isinstance(control, Slider | Whole):
        return [control.low, control.high]
    if isinstance(control, Levels):
        numbers = [each for each in control.levels if each and not isinstance(each, str)]
        return [min(numbers), max(numbers)]
    return list(control.options) if isinstance(control, Choice | Several) else []


@pytest.mark.parametrize("name", ["", *SCENARIO_PAGES])
@pytest.mark.slow
def test_every_control_at_both_ends(name, monkeypatch):
    small = "samples=256&" if name else ""
    # These have tests of their own, as they are slow or need a download.
    apart = ("estimator", "overlay", "optimiser", "samples", "model", "tab")
    controls = {
        key: control for key, control in controls_of(name, monkeypatch).items() if key not in apart
    }
    # The 26 rock properties move together, to each corner of means and spreads.
    rock = (
        {key: controls.pop(key) for base in ROCK for key in (base, f"{base}_sd")}
        if name == "co2"
        else {}
    )
    queries = [f"{key}={value}" for key, control in controls.items() for value in ends(control)]
    for corner in itertools.product((0, 1), repeat=2) if rock else ():
        queries.append(
            "&".join(
                f"{key}={ends(each)[corner[key.endswith('_sd')]]}" for key, each in rock.items()
            )
        )
    for query in queries:
        refusal = errors(visit(f"{name}?{small}{query}"))
        assert "no room" in refusal if query.startswith("spacing=1") else not refusal, query


@pytest.mark.parametrize("estimator", REGISTRY)
@pytest.mark.slow
def test_every_estimator_at_the_ends(estimator):
    for name, rest in (
        ("avo", "noise=0.005&receivers=3"),
        ("dn_failure", "noise=1&receivers=1"),
        ("co2", "receivers=1"),
    ):
        app = visit(
            f"{name}?estimator={estimator}&samples=64&effort=0.1&tab=learned&overlay=D,A,E,dn&{rest}"
        )
        assert not errors(app) and "Expected information gain" in text(app)


@pytest.mark.parametrize("optimiser", OPTIMISERS)
@pytest.mark.slow
def test_every_optimiser_with_constraints(optimiser):
    app = visit(
        f"avo?optimiser={optimiser}&samples=256&effort=0.1&existing=1000&exclude=1100:1300&spacing=80&tab=own&own=5,9"
    )
    assert not errors(app) and "Evenly spaced" in text(app) and "Yours" in text(app)


@pytest.mark.parametrize(
    "address", ["co2?tab=rock", "dn_failure?tab=survey", "dn_failure?tab=random"]
)
@pytest.mark.slow
def test_the_pages_own_tabs(address):
    assert not errors(visit(f"{address}&effort=0.1&samples=1024"))


@pytest.mark.parametrize("tab", ["surface", "ten"])
@pytest.mark.slow
def test_the_gradient_tabs_wait_to_be_asked(tab):
    app = visit(f"avo?tab={tab}&effort=0.1&samples=1024&present=1")
    assert "Gradient" not in text(app)
    assert (
        "Gradient" in text(press(app, "Run the gradient search"))
        and not errors(app)
        and "nats" not in text(app)
    )


def test_the_answer_is_the_engines_and_follows_the_slider():
    app = visit("avo")
    for noise in (0.05, 0.2):
        app.select_slider(key="avo-noise").set_value(noise)
        found = bedcore.design("avo", noise=noise)
        error = bedcore.accuracy("avo", found.design, noise=noise).errors[0]
        assert f"to ±{error:.0f} m/s" in text(run(app)) and f"gain {found.eig:.2f} ±" in text(app)
    assert app.query_params["noise"] in ("0.2", ["0.2"])


def test_the_dn_verdict_comes_and_goes():
    said = text(visit("dn_failure"))
    for name, estimator in (("D_N", "dn"), ("quadrature", "quadrature")):
        design = sorted(bedcore.design("dn-failure", estimator=estimator).design)
        across, down = bedcore.accuracy("dn-failure", design).errors
        assert f"gives ±{across:.0f} m in epicentre and ±{down:.0f} m in depth" in said
        assert f"By {name}: {design[0]:,.0f} m and {design[1]:,.0f} m." in said
    assert "Not here" in said and "Here, yes" in text(visit("dn_failure?separation=0"))
    cheap, careful = (
        bedcore.design("dn-failure", separation=0.25, estimator=each).eig
        for each in ("dn", "quadrature")
    )
    assert 0.98 < cheap / careful < 0.995 and "Here, yes" in text(
        visit("dn_failure?separation=0.25")
    )


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("avo?noise=-1", "noise must be above zero"),
        ("avo?noise=nan", "finite"),
        ("avo?depth=5", "depth must be from 100"),
        ("avo?own=99999", "off the line"),
        ("avo?colour=red", "'colour'"),
        ("avo?v=3", "version '3'"),
        ("avo?spacing=9999", "no room"),
        ("avo?optimiser=grid&receivers=3", "exactly 2"),
        ("co2?question=saturation&estimator=dn", "These can: quadrature"),
        ("tradeoffs?scenario=site", "does not have for this browser"),
        ("tradeoffs?scenario=network&place=own", "does not have for this browser"),
        ("tradeoffs?view=budget&sensors=[1]", "sensors must be"),
        ("tradeoffs?view=budget&budget=0", "buys nothing"),
        ("tradeoffs?view=questions&first=depth", "two different"),
        ("lessons?step=9", "step must be"),
    ],
)
def test_bad_addresses_are_reported(address, cause):
    assert cause in errors(visit(address))


def test_stored_links_still_open_with_their_numbers():
    for line in (ROOT / "tests" / "stored" / "links-1.txt").read_text().splitlines()[1:]:
        address, expected = line.split(" ")
        app = visit(address)
        assert not errors(app)
        assert float(re.search(r"gain (\d\.\d+)", text(app))[1]) == pytest.approx(
            float(expected), abs=0.03
        )


def test_a_teacher_chooses_the_controls_and_presents():
    app = visit("avo?show=noise")
    assert [widget.label for widget in (*app.select_slider, *app.slider, *app.selectbox)] == [
        "Noise (amplitude)"
    ]
    app = visit("avo?present=1")
    assert "nats" not in text(app) and not app.selectbox and "±" in text(app)


def test_pinning_lists_what_differs():
    app = press(visit("avo"), "Pin")
    app.select_slider(key="avo-receivers").set_value(3)
    assert "Pinned" in text(run(app)) and app.text[0].value == "What differs: Receivers 2 → 3."


def run_snippet(downloads, tmp_path):
    (tmp_path / "snippet.py").write_text(downloads["Python"])
    return runpy.run_path(str(tmp_path / "snippet.py"))


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.parametrize("name", [*SCENARIO_PAGES, "your_site"])
@pytest.mark.slow
def test_exports_reproduce_the_page(name, downloads, tmp_path, monkeypatch):
    query = "tab=share&seed=3&noise=0.04&spacing=90&samples=1024" + (
        "&view=design" if name == "your_site" else "&existing=3300"
    )
    app = visit(f"{name}?{query}" + "&question=above&threshold=0.4&porosity=0.3" * (name == "co2"))
    app = press(app, "Load a made-up") if name == "your_site" else app
    saved = downloads["Scenario file"]()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.zip").write_bytes(saved)
    result = run_snippet(downloads, tmp_path)
    assert amounts.nats(result["best"].eig, result["best"].stderr).replace("\xa0", " ") in text(app)
    assert [
        float(row["position_m"])
        for row in rows_of(downloads["Design (CSV)"])
        if row["status"] == "new"
    ] == list(result["best"].design)
    curve = [
        float(row["eig_nats"])
        for row in rows_of(downloads["Curves (CSV)"])
        if row["estimator"] == "quadrature"
    ]
    assert curve == result["curve"].eig.tolist()
    assert bedcore.design("site.zip").eig == result["best"].eig
    report = downloads["Report"]()
    assert (
        "<svg" in report
        and "evenly spaced" in report
        and not re.search(r"(src|href)=\"(?!data:)|<script", report)
    )
    if name != "your_site":
        plan = loads(Upload("saved", saved)).plan
        address = settings.address_of(plan, SCENARIOS[plan.scenario.name]())
        assert address.items() == {pair for pair in parse_qsl(query) if pair[0] != "tab"} | (
            {("question", "above"), ("threshold", "0.4"), ("porosity", "0.3")}
            if name == "co2"
            else set()
        )


@pytest.mark.parametrize("scenario", ["avo", "co2&question=above&existing=2000"])
@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.slow
def test_tradeoff_views_and_their_exports(view, scenario, downloads, tmp_path, capsys):
    app = visit(f"tradeoffs?view={view}&scenario={scenario}&samples=512&budget=4&most=3&width=16")
    app.session_state["tradeoffs-share"] = True
    assert not errors(run(app)) and "Recommendation" in downloads["Report"]()
    last = run_snippet(downloads, tmp_path)["row"]
    assert float(rows_of(downloads["Trade-off (CSV)"])[-1]["eig"]) == last["eig"]


@pytest.mark.slow
def test_your_site_reaches_the_other_pages():
    app = press(visit("your_site"), "Load a made-up")
    pages = [
        *(("tradeoffs", {"view": view}) for view in VIEWS),
        ("estimators", {}),
        ("lessons", {"view": "game"}),
    ]
    for name, query in pages:
        app.switch_page(f"pages/{name}.py")
        app.query_params.clear()
        app.query_params.update(query | {"scenario": "site", "samples": "512"})
        assert not errors(run(app)) and app.selectbox(key=f"{name}-scenario").value == "site"


def test_the_fewest_receivers_that_meet_a_target():
    errors_by_count = [
        row["errors"]["lower-layer velocity"]
        for row in bedcore.tradeoff("avo", "count", receivers=6)
    ]
    assert "takes three receivers" in text(
        visit(f"tradeoffs?scenario=avo&target={errors_by_count[3] + 0.01}")
    )
    assert "not met" in text(visit("tradeoffs?scenario=avo&target=0"))


@pytest.mark.slow
def test_the_estimators_page_runs_large_studies_only_on_request(downloads, tmp_path):
    app = visit("estimators?compare=dn,var-marginal&largest=256&seeds=1")
    assert "With 1,024 samples" in text(app)
    app.session_state["estimators-share"] = True
    assert "With 256 samples, var-marginal" in text(press(app, "Run this larger"))
    assert (
        float(rows_of(downloads["Study (CSV)"])[-1]["eig"])
        == run_snippet(downloads, tmp_path)["row"]["eig"]
    )


def test_users_text_stays_text():
    hostile = "=1+1 <img src=x> **b** [a](b)"
    assert rows_of(to_csv([{"name": hostile, "x": -5.0}])) == [{"name": f"'{hostile}", "x": "-5.0"}]
    assert "<img" not in html.table([{hostile: hostile}]) + html.answer("", hostile)
    assert not re.search(r"(?<!\\)[*<\[]", markdown.plain(hostile))


def test_at_the_sharpest_setting_the_curve_and_the_headline_agree(downloads):
    app = visit("dn_failure?noise=0.01&receivers=5&tab=share")
    headline = float(re.search(r"gain (\d\.\d+)", text(app))[1])
    curve = [
        float(row["eig_nats"])
        for row in rows_of(downloads["Curves (CSV)"])
        if row["estimator"] == "quadrature"
    ]
    assert headline > 6 and max(curve) == pytest.approx(headline, abs=0.04)
    assert "quadrature, refined" in text(app) and not any(
        "quadrature" in each.value for each in app.warning
    )
    chosen = visit("dn_failure?noise=0.01&receivers=5&samples=256")
    assert "carry the weight" in chosen.warning[0].value and "unreliable" not in text(chosen)


@pytest.mark.parametrize("name", ["dn-failure", "avo"])
def test_one_survey_zooms_to_a_sharp_posterior(name):
    scenario = bedcore.scenario(name)
    truth = tuple(control.default for control in posteriors.truth_controls(scenario))
    design = (3000.0, 8400.0, 14000.0) if name == "dn-failure" else (1000.0, 1050.0, 1100.0)
    sharp, vague = (Plan(scenario.but(noise=factor * scenario.noise)) for factor in (0.1, 100))
    spread = posteriors.simulated(sharp, design, truth).sd[0]
    (low, high), wide = (
        posteriors.survey(plan, design, truth, 200).figures[0].x.limits for plan in (sharp, vague)
    )
    assert low < truth[0] < high and 5 * spread < high - low < 20 * spread < wide[1] - wide[0]


def test_a_figure_that_cannot_be_trusted_says_so_wherever_it_stands():
    scenario, sound = bedcore.scenario("avo"), bedcore.Accuracy((300.0,), None)
    for accuracy in (bedcore.Accuracy((3.0,), None), bedcore.Accuracy((3.0,), 0.9)):
        for reliable in (True, False):
            found = replace(accuracy, reliable=reliable)
            texts = (
                sentences.change(scenario, sound, found),
                sentences.level(scenario, found),
                *sentences.columns(scenario, found).values(),
            )
            assert all(("unreliable" in each) != reliable for each in texts)
