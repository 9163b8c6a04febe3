"""What the pages call best is the best known, and what they say fits what they show."""

import datetime
import html
import json
import re

import pyarrow as pa
import pytest
from scipy import stats

import bedcore
from bedcore.plan import Constraints, Plan
from bedcore.report import sentences
from bedcore.report.charts.figure import OWN
from bedcore.results.accuracy import Accuracy
from bedcore.results.comparing import allowed
from pages.components.charts import posteriors, sweep
from pages.components.scenes import scene
from pages.components.settings import plan_controls
from tests.pages.test_pages import VIEWS, errors, press, run, text, visit


def rows_in(page):
    return [
        re.findall(r"<td>(?:<b>)?(.*?)(?:</b>)?</td>", row)
        for row in re.findall(r"<tr>(<td>.*?)</tr>", page)
    ]


def table_of(app):
    return rows_in(" ".join(element.proto.body for element in app.main.get("html")))


def nats_in(row):
    return float(
        re.search(r"([\d.]+)[^|]*nats", "|".join(cell for cell in row if "nats" in cell))[1]
    )


@pytest.mark.parametrize(
    "query", ["own=3100,16266", "prior=broad&own=3100,16400", "estimator=dn&own=5000,6000"]
)
@pytest.mark.slow
def test_no_design_beats_the_best_known_or_the_recommended(query, downloads):
    rows = table_of(visit(f"source_location?{query}&tab=own"))
    [best] = [row for row in rows if "best known" in row[0]]
    assert nats_in(best) == max(map(nats_in, rows)) and best[-1] == "0%"
    visit(f"source_location?{query}&tab=share")
    rows = rows_in(report := downloads["Report"]())
    assert (
        rows[0][0] == "Recommended"
        and nats_in(rows[0]) == nats_in(best)
        and f"at <b>{rows[0][1]}</b>" in report
    )
    assert f"to <b>{rows[0][2]}</b>" in report, "the headline is the recommended design's"
    assert "Yours" in [row[0] for row in rows]
    link = html.unescape(re.search(r"open \S*(\?\S+)</p>", report)[1])
    assert rows[0][1].replace("\xa0", " ") in text(visit(f"source_location{link}"))
    assert str(datetime.date.today().year) in report and "Earthquakes are expected in" in report


@pytest.mark.slow
def test_one_click_adopts_the_better_design_and_another_goes_back():
    app = visit("source_location?prior=broad&samples=1024&tab=own")
    first = float(re.search(r"gain (\d\.\d+)", text(app))[1])
    assert "A closer search learns 3% more" in text(run(app))
    pairs = bedcore.design("source-location", prior="broad", optimiser="grid")
    assert (
        float(re.search(r"gain (\d\.\d+)", text(press(app, "Use it")))[1])
        > pairs.eig - 0.02
        > first + 0.05
    )
    assert "A closer search learns" in text(press(app, "Build it step by step"))


@pytest.mark.slow
def test_each_questions_best_leads_its_column():
    rows = table_of(visit("co2?tab=table&own=2354,2589"))
    for index in range(3):
        column = [float(row[2 + index].split()[0]) for row in rows]
        assert column[index] == max(column)


def test_a_design_that_breaks_a_constraint_is_no_rival():
    plan = Plan(bedcore.scenario("avo"), constraints=Constraints((2000,), ((500, 600),), 100))
    assert allowed(plan, (900, 1000))
    assert not any(
        allowed(plan, each)
        for each in [(900,), (900, 950), (550, 900), (900, 1950), (900, 1000, 1100)]
    )


def test_the_users_diamonds_stand_at_their_score():
    chart = visit("avo?own=300,3000").get("vega_lite_chart")[0].proto
    [points] = [
        pa.ipc.open_stream(each.data.data).read_all()
        for each in chart.datasets
        if each.name == "point"
    ]
    heights = [row["y"] for row in points.to_pylist() if row["colour"] == OWN]
    assert heights == pytest.approx([bedcore.eig("avo", [300, 3000]).eig] * 2, abs=0.01)


def test_markers_at_one_place_do_not_hide_each_other():
    figure = scene(Plan(bedcore.scenario("avo")), (1000.0, 1010.0), (1000.0, 3000.0), None, 200)
    lifts = figure.spec(12, dict)["datasets"]["point"]["lift"].tolist()
    assert len(set(lifts[:3])) == 3 and lifts[3] == 0


@pytest.mark.parametrize(
    "address",
    [
        *(
            "?",
            "avo?tab=own&own=5,9",
            "co2?tab=table",
            "dn_failure?tab=random",
            "dn_failure?tab=sweep",
            "network?",
        ),
        *(f"tradeoffs?scenario=avo&budget=2&most=2&view={view}" for view in VIEWS),
    ],
)
@pytest.mark.slow
def test_presentation_mode_has_no_nats_and_no_estimator(address):
    app = visit(f"{address}&present=1")
    app = press(app, "Pin") if address != "?" else app
    charts = [json.loads(chart.proto.spec) for chart in app.get("vega_lite_chart")]
    said = [
        text(app),
        json.dumps(charts),
        *(each.value for each in (*app.caption, *app.text, *app.markdown, *app.warning)),
    ]
    assert charts and not re.findall(
        r".{0,30}\b(?:nats?|EIG|quadrature|dn|D\\?_N)\b", " ".join(said)
    )


def test_choosing_yes_or_no_opens_on_a_question_worth_asking_and_links_keep_theirs():
    def choose(app):
        app.button_group(key="co2-question").set_value("above")
        return run(app).slider(key="co2-threshold").value

    assert choose(app := visit("co2")) == 0.5 and "from 50% to" in text(app)
    assert choose(visit("co2?threshold=0.3")) == 0.3
    stored = visit("co2?v=1&question=above")
    assert "from 90% to" in text(stored) and "from 50% to" in text(press(stored, "Too easy?"))


def test_another_survey_differs_and_its_misses_are_as_common_as_it_says():
    app = visit("avo")
    assert app.caption.values != press(app, "Another survey").caption.values
    # A wide prior about the truth, and nearly linear physics: a third of surveys miss by an error
    # bar.
    plan = Plan(bedcore.scenario("avo", noise=0.005))
    said = [
        posteriors.survey(plan, (100.0,), (3750.0,), 100, repeat).headline for repeat in range(100)
    ]
    misses = [
        re.search(r"by ([\d.]+) error bars, which is ordinary: [\w ]+ of (\d+)%", each)
        for each in said
    ]
    assert 18 < sum("misses" in each for each in said) < 46
    assert all(
        abs(int(miss[2]) - 200 * stats.norm.sf(float(miss[1]))) < 4 for miss in misses if miss
    )


def test_the_headline_counts_existing_stations_and_a_lost_site_is_explained():
    assert "Added to the one existing station, these two" in text(visit("avo?existing=900"))
    app = visit("your_site?view=design")
    assert "a reload forgets them" in app.info[0].value
    assert re.search(r"Added to the \w+ existing station", text(press(app, "Load a made-up")))


@pytest.mark.parametrize("name", ["source-location", "avo", "co2", "dn-failure"])
def test_a_sweep_spans_each_control_with_values_that_its_link_accepts(name):
    base = bedcore.scenario(name)
    for control in plan_controls(base):
        if control.key in ("receivers", "samples", "threshold", *base.settings):
            values = list(sweep.values_of(control, control.default))
            assert control.default in values and 2 <= len(values) <= 22
            assert [control.parse(control.encode(each)) for each in values] == values
            assert not hasattr(control, "low") or (min(values), max(values)) == (
                control.low,
                control.high,
            )


@pytest.mark.slow
def test_a_sweep_tells_what_the_page_would_and_survives_refusals():
    app = visit("avo?tab=sweep&sweep=receivers&spacing=1000")
    [mounted] = [
        each.proto for each in app.get("bidi_component") if each.proto.component_name == "sweep"
    ]
    frames = [
        re.sub("<[^>]*>", "", each["answer"]).replace("\xa0", " ")
        for each in json.loads(mounted.json)["frames"]
    ]
    assert not errors(app) and ["no room" in each for each in frames] == [False] * 4 + [True] * 6
    assert frames[2] in text(visit("avo?receivers=3&spacing=1000"))
    slow = visit("avo?tab=sweep&optimiser=exchange")
    assert "Compute the sweep" in [button.label for button in slow.button]


def test_receivers_are_never_said_to_do_harm():
    assert "leave the chance of a right yes or no at 99.0%" in text(
        visit("co2?question=above&threshold=0.99")
    )


@pytest.mark.slow
def test_the_dn_sweep_gives_the_pages_verdict():
    app = visit("dn_failure?tab=sweep&sweep=separation")
    [mounted] = [
        each.proto for each in app.get("bidi_component") if each.proto.component_name == "sweep"
    ]
    first, *_, last = (each["answer"] for each in json.loads(mounted.json)["frames"])
    assert "Here, yes" in first and last.split("</p>")[0] in app.main.get("html")[1].proto.body


def test_where_the_priors_far_tail_decides_the_typical_error_is_quoted():
    before, after = (
        Accuracy((9e4,), None, typical_errors=(1.0,)),
        Accuracy((1125.0,), None, typical_errors=(0.3,)),
    )
    avo = bedcore.scenario("avo")
    said = sentences.improvement(avo, before, after, False).replace("\xa0", " ")
    assert said == "cut the typical lower-layer velocity error from ±1.0 m/s to <b>±0.30 m/s</b>"
    assert sentences.columns(avo, after) == {"Lower-layer velocity typical error": "±0.30\xa0m/s"}
