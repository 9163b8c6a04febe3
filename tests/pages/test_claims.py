"""What the pages call best is the best known, and what they say fits what they show."""

import datetime
import html
import itertools
import re

import lxml.html
import numpy as np
import pytest
from scipy import stats

import bedcore
from bedcore.estimators import REGISTRY
from bedcore.plan import Constraints, Plan
from bedcore.report import sentences
from bedcore.report.charts.figure import OWN, POSTERIOR
from bedcore.results.accuracy import Accuracy
from bedcore.results.comparing import allowed
from pages.components.charts import posteriors, sweep
from pages.components.scenes import scene
from pages.components.settings import plan_controls
from tests.pages.test_pages import VIEWS, charts, errors, press, run, swept, text, visit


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
    points = charts(visit("avo?own=300,3000"))[0]["point"]
    heights = points[points.colour == OWN].y.tolist()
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
    specs = [chart["spec"] for chart in charts(app)]
    said = [
        text(app),
        *specs,
        *(each.value for each in (*app.caption, *app.text, *app.markdown, *app.warning)),
    ]
    assert specs and not re.findall(
        r".{0,30}\b(?:nats?|EIG|quadrature|dn|D\\?_N)\b", " ".join(said)
    )


def test_choosing_yes_or_no_leaves_the_threshold_and_offers_a_harder_one():
    def choose(app):
        app.button_group(key="co2-question").set_value("above")
        return run(app).slider(key="co2-threshold").value

    assert choose(visit("co2")) == 0.1
    assert choose(visit("co2?threshold=0.3")) == 0.3
    stored = visit("co2?v=1&question=above")
    assert "from 90% to" in text(stored) and "from 50% to" in text(press(stored, "Too easy?"))


def test_another_survey_differs_and_its_misses_are_as_common_as_it_says():
    app = visit("avo")
    assert text(app) != text(press(app, "Another survey"))
    # A wide prior about the truth, and nearly linear physics: a third of surveys miss by an error
    # bar.
    plan = Plan(bedcore.scenario("avo", noise=0.005))
    said = [
        posteriors.survey(plan, (100.0,), (3750.0,), 100, repeat).headline for repeat in range(100)
    ]
    misses = [
        re.search(r"by ([\d.]+) error bars\. A larger miss has a chance of (\d+)%", each)
        for each in said
    ]
    assert 18 < sum("misses" in each for each in said) < 46
    assert all(
        abs(int(miss[2]) - 200 * stats.norm.sf(float(miss[1]))) < 4 for miss in misses if miss
    )


def test_the_headline_counts_existing_stations_and_a_lost_site_is_explained():
    assert "Added to the one existing station, these two" in text(visit("avo?existing=900"))
    app = visit("your_site?view=design")
    assert "does not have for this browser" in app.info[0].value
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
    frames = [re.sub("<[^>]*>", "", each).replace("\xa0", " ") for each in swept(app)]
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
    first, *_, last = (re.search('<p class="answer">.*?</p>', each)[0] for each in swept(app))
    assert "Here, yes" in first and last in app.main.get("html")[1].proto.body


def test_where_the_priors_far_tail_decides_the_typical_error_is_quoted():
    before, after = (
        Accuracy((9e4,), None, typical_errors=(1.0,)),
        Accuracy((1125.0,), None, typical_errors=(0.3,)),
    )
    avo = bedcore.scenario("avo")
    said = sentences.improvement(avo, before, after, False).replace("\xa0", " ")
    assert said == "cut the typical lower-layer velocity error from ±1.0 m/s to <b>±0.30 m/s</b>"
    assert sentences.columns(avo, after) == {"Lower-layer velocity typical error": "±0.30\xa0m/s"}


def test_an_estimators_error_is_said_and_drawn_beside_the_truth():
    app = visit("source_location?estimator=nmc")
    found = bedcore.design("source-location", estimator="nmc")
    read, true = map(
        float, re.search(r"reads (\S+) nats there.* is (\S+) nats", text(app)).groups()
    )
    assert true == pytest.approx(found.eig, abs=0.01) and read > true + 1
    lines = charts(app)[0]["line"]
    assert lines[lines.colour == POSTERIOR].y.tolist() == pytest.approx([read, true], abs=0.05)


def test_each_of_two_rival_curves_peaks_at_its_own_receiver():
    lines = charts(visit("dn_failure"))[0]["line"]
    for name in ("dn", "quadrature"):
        curve = lines[lines.colour == REGISTRY[name].colour]
        last = bedcore.design("dn-failure", estimator=name).design[-1]
        assert np.interp(last, curve.x, curve.y) == pytest.approx(curve.y.max(), abs=0.001)


def test_the_sentence_is_of_the_receivers_that_are_drawn():
    app = press(visit("avo"), "Next")
    assert "This receiver cuts" in text(app) and len(charts(app)[1]["point"]) == 1
    app.select_slider(key="avo-receivers").set_value(5)
    assert "These five receivers" in text(run(app)) and len(charts(app)[1]["point"]) == 5


@pytest.mark.slow
def test_bold_marks_the_best_figure_of_its_column_and_a_chance_has_its_yardstick():
    app = visit("co2?tab=table&present=1")
    [table] = [each.proto.body for each in app.get("html") if "<table>" in each.proto.body]
    rows = [row[2:] for row in lxml.html.fromstring(table).iter("tr")][1:]
    for column in zip(*rows, strict=True):
        figures = [float(re.search(r"[\d.]+", cell.text_content())[0]) for cell in column]
        assert [len(cell) == 1 for cell in column] == [each == max(figures) for each in figures]
    assert all("(guessing gives 90%)" in row[-1].text_content() for row in rows)


@pytest.mark.parametrize(
    ("scenario", "typed", "places"),
    [
        ("source-location", "7,400, 9,800", (7400, 9800)),
        ("source-location", "7,400 m and 9,800 m", (7400, 9800)),
        ("source-location", "7,400,9,800", (7400, 9800)),
        ("source-location", "7,400.5; 9800", (7400.5, 9800)),
        ("avo", "1,020", (1020,)),
        ("avo", "1,020,1,143", (1020, 1143)),
        ("avo", "500,900", (500, 900)),
        ("avo", "100, 478,856", None),
        ("avo", "3,400", (3, 400)),  # As a stored link has two places.
    ],
)
def test_places_are_read_as_the_pages_write_them(scenario, typed, places):
    space = bedcore.scenario(scenario).make_space()
    if places:
        assert space.positions(typed) == places
    else:
        with pytest.raises(bedcore.InputError, match="478,856 m is off the line"):
            space.positions(typed)


def test_one_bad_entry_leaves_the_others_standing():
    app = visit("avo?tab=own&own=300, 99999, 2000&exclude=1,000:1,200, x")
    assert "Yours, at 300 m and 2,000 m" in text(app) and "99,999 m is off" in errors(app)
    assert charts(app)[0]["stretch"][["x", "x2"]].values.tolist() == [[1000, 1200]]
    app.text_input(key="avo-own").set_value("1,143")
    assert "Yours, at 1,143 m:" in text(run(app))


def test_no_two_estimators_look_alike():
    def lab(colour):
        shares = np.array(list(bytes.fromhex(colour[1:]))) / 255
        linear = np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)
        to_xyz = [[0.434, 0.376, 0.19], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
        x, y, z = np.cbrt(to_xyz @ linear)
        return np.array([116 * y, 500 * (x - y), 200 * (y - z)])

    pairs = itertools.combinations([lab(each.colour) for each in REGISTRY.values()], 2)
    assert min(np.linalg.norm(one - other) for one, other in pairs) > 20  # CIE 1976.


def test_a_score_for_too_few_receivers_says_so():
    app = press(visit("lessons?view=game&receivers=3&own=5000"), "Score")
    assert "needs exactly three receivers, and you have placed 1" in text(app)


def test_rocks_with_no_critical_range_are_not_said_to_have_one():
    app = visit("lessons?lesson=critical-angle&guess=1000&revealed=1&lower_vp=2400")
    assert "have no critical range" in app.markdown[1].value and "critical range" not in text(app)


def test_a_target_that_rounding_would_seem_to_meet_is_only_just_missed():
    [error] = bedcore.accuracy("avo", bedcore.design("avo", 2).design).errors
    address = "tradeoffs?scenario=avo&most=2&target="
    assert "only just missed" in text(visit(f"{address}{error - 0.1}"))
    assert "is not met" in text(visit(f"{address}{0.9 * error}"))


def test_a_networks_trade_off_says_beside_its_answer_that_its_errors_use_the_prior():
    [answer] = [
        each.proto.body
        for each in visit("tradeoffs?scenario=network&most=1").get("html")
        if '"answer"' in each.proto.body
    ]
    assert "also use where events are expected" in answer.partition("</summary>")[0]


def test_the_table_of_questions_offers_those_that_it_lacks():
    app = visit("co2?receivers=3&tab=table")
    assert "Made for: Saturation" not in text(app)
    assert "Made for: Saturation" in text(press(app, "Add the other two questions"))
