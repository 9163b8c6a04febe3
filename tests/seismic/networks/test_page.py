"""The Network page's script, without a browser."""

import json
import re
import zipfile
from io import BytesIO

import numpy as np
import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.seismic.sites.inputs import Inputs, SectionGeometry, Source
from bedcore.stored.scenario_file import loads
from pages.components.seismic.network import editing
from pages.components.settings import address_of
from tests.conftest import ROOT
from tests.pages.test_pages import (
    controls_of,
    ends,
    errors,
    press,
    run,
    run_snippet,
    text,
    visit,
    widget,
)

pytestmark = pytest.mark.slow


class Clicks(dict):
    def set(self, **values):
        self.update(values)


def captions(app):
    return " ".join(each.value for each in app.caption)


def test_the_answer_is_the_engines_and_the_exports_reproduce_it(downloads, tmp_path):
    app = visit("network?place=storage&receivers=2&phases=p&magnitude=none&tab=share")
    result = run_snippet(downloads, tmp_path)
    found = bedcore.accuracy(result["scenario"], result["stations"])
    figures = (
        "±{:,.0f} m.*±{:,.0f} m".format(*(float(f"{each:.2g}") for each in pair))
        for pair in (found.by_picks, found.errors)
    )
    assert re.search(
        (
            "With two more stations, an event that every station records .* {} .* expected too, it "
            "is {}"
        ).format(*figures),
        text(app),
    )
    assert "100%" not in text(app) and "Located" not in downloads["Report"]()
    assert "A plain ring:" in text(app) and "background of 5 nm" in text(app)
    plan = loads(Upload("saved", downloads["Scenario file"]())).plan
    assert plan.scenario == result["scenario"] and "made-up" in downloads["Report"]()
    assert address_of(plan, bedcore.network(example="storage")) == {
        "receivers": "2",
        "phases": "p",
        "magnitude": "none",
    }


def test_three_in_a_line_show_their_mirror_image():
    for place in ("volcano", "storage"):
        app = visit(f"network?place={place}&by_hand=1")
        assert "mirror" not in captions(app) and "As it stands" in text(app)
        assert "its mirror image" in captions(
            press(app, "Three in a line")
        ) and "your three stations" in text(app)
        assert "model error of 2%" in text(
            press(app, "Back to my settings")
        ) and "As it stands" in text(app)


def test_the_controls_at_their_ends(monkeypatch):
    controls = controls_of("network", monkeypatch)
    keys = (
        "noise",
        "s_factor",
        "model_error",
        "correlation",
        "background",
        "snr",
        "spreading",
        "attenuation",
        "offset",
        "scatter",
        "uptime",
        "s_share",
        "within",
    )
    for end in (0, -1):
        query = "&".join(f"{key}={ends(controls[key])[end]}" for key in keys)
        assert not errors(
            visit(f"network?{query}&own=3000,3000;0,-4000&colour=gain&question=above")
        )
    for colour in controls["colour"].options:
        assert not errors(
            visit(f"network?colour={colour}&when=before&own=3000,3000&without=WEST&along=north")
        )
    assert "learn nothing" in text(visit("network?magnitude=-3&receivers=1"))
    assert not errors(visit("tradeoffs?scenario=network&view=adaptive&most=1"))
    assert "With no station" in text(visit("network?by_hand=1&without=all&colour=depth&tab=share"))
    assert "No station may stand" in errors(visit("network?slope=0"))
    assert "nats" not in text(visit("network?present=1"))


@pytest.mark.parametrize("view", ["count", "budget", "questions", "mishaps"])
def test_tradeoffs(view, downloads):
    app = visit(
        f"tradeoffs?scenario=network&view={view}&receivers=1&most=2&budget=2&step=2500&effort=0.25"
    )
    app.session_state["tradeoffs-share"] = True
    assert not errors(run(app)) and "N01" in downloads["Report"]()


def test_a_requirement_its_exports_and_its_report(downloads, tmp_path):
    app = visit("network?share=0.8&within=500&zone=0,0,2000&step=2000&colour=pass&tab=share")
    result = run_snippet(downloads, tmp_path)
    assert (
        result["best"].met
        and "the requirement of 80% is met" in text(app)
        and "passes" in text(app)
    )
    report = downloads["Report"]()
    assert (
        "80% of magnitude 1 events within 2,000 m of (0, 0)" in report
        and "It is met" in report
        and "ranked by EIG" not in report
    )
    assert all(
        each in report
        for each in ("model error of 2%", "background of 10 nm", "with station corrections")
    )
    app = visit(
        "network?share=0.9&within=50&step=2000&most_stations=2&velocities=regional&tab=share"
    )
    assert "is not met" in text(app) and "It is not met." in (report := downloads["Report"]())
    assert "limited by" in report and "Recommend" not in report
    assert "needs a distance" in errors(visit("network?share=0.9&by_hand=1"))
    assert "no verdict" in errors(visit("network?share=0.9&within=500&zone=1,2"))
    assert "nats" in text(press(app, "Drop the requirement"))
    assert (
        "As it stands" in text(visit("network?share=0.5&within=5000&tab=share"))
        and "is met" in downloads["Report"]()
    )


def test_a_pin_names_what_differs_and_repeats_the_headline():
    app = press(visit("network?own=3000,3000;0,-4000;5000,0&magnitude=0.5"), "Pin")
    located, epicentre = re.search(r"stations, (\d+%) of .*? to (±[\d,]+ m)", text(app)).groups()
    app.query_params.update(own="3000,3000;6000,0", names="N01;N03", without="TOWN")
    assert re.search(f"Pinned ?3 ?{located} ?{epicentre}", text(run(app)))
    [said] = [each.value for each in app.text if each.value.startswith("What differs")]
    assert said.startswith(
        "What differs: TOWN and N02 removed; N03 moved. Of the same simulated events"
    )


def test_sites_keep_their_names_when_one_is_removed_moved_or_added():
    page = Clicks(
        own=[(0.0, 3000.0), (4000.0, 0.0), (0.0, -4000.0)], names=None, click="move", moving=0
    )
    page["placing"] = "seismometer"

    def names_after(action, *place):
        reach = [300] * (action is editing.toggle)
        action(
            page,
            bedcore.network(names=page["names"] or ""),
            tuple(page["own"]),
            np.array(place),
            *reach,
        )
        page["moving"] = page["moving"] or 0
        return editing.names_of(bedcore.network(names=page["names"] or ""), page["own"])

    assert names_after(editing.toggle, 50, 3000) == {(4000, 0): "N02", (0, -4000): "N03"}
    names_after(editing.move, 3500, 200)
    assert names_after(editing.move, 5000, 1000) == {(5000, 1000): "N02", (0, -4000): "N03"}
    assert names_after(editing.toggle, 0, 5000) == {
        (5000, 1000): "N02",
        (0, -4000): "N03",
        (0, 5000): "N01",
    }


def test_clicks_place_an_array_and_draw_and_move_a_cable():
    page = Clicks(own=[], names=None, click="move", moving=0, placing="array", corner=())

    def own_after(action, *place):
        reach = [300] * (action is not editing.move)
        action(page, bedcore.network(), tuple(page["own"]), np.array(place), *reach)
        page.update(moving=page["moving"] or 0, corner=page["corner"] or ())
        return page["own"]

    array = (4000, 0, "array")
    assert own_after(editing.toggle, 4000, 0) == own_after(editing.draw_cable, 0, 3000) == [array]
    own_after(editing.draw_cable, 2000, 3000)
    assert own_after(editing.draw_cable, 2000, 5000) == [
        array,
        (0, 3000, "fibre", 2000, 3000, 2000, 5000),
    ]
    assert own_after(editing.draw_cable, 2100, 5000) == [array, (0, 3000, "fibre", 2000, 3000)]
    own_after(editing.move, 100, 3000)
    assert own_after(editing.move, -1000, 4000) == [array, (-1000, 4000, "fibre", 1000, 4000)]


def test_a_mixed_design_reaches_the_answer_the_exports_and_the_report(downloads, tmp_path):
    own = "0,-4000;3600,2800,array;2000,0,fibre,4000,0,4000,-1000"
    app = visit(f"network?own={own}&amplitudes=yes&channel_spacing=250&colour=fibre&tab=share")
    assert re.search(
        r"With your one seismometer, one array and 3\.\d+ km of fibre", text(app)
    ) and not errors(app)
    assert "broadside" in captions(app) and any(
        "flatter the fibre" in each.value for each in app.warning
    )
    result = run_snippet(downloads, tmp_path)
    assert (
        loads(Upload("saved", downloads["Scenario file"]())).plan.own_design == result["stations"]
    )
    assert (
        result["stations"] == result["scenario"].make_space().positions(own)
        and downloads["Design (CSV)"].count(b",fibre") == 3
    )
    assert all(
        each in downloads["Report"]() for each in ("km of fibre", "horizontal slowness", "Q of 50")
    )
    tremor = visit(f"network?own={own}&phases=none&tab=share")
    report = downloads["Report"]()
    assert "noise is about 0.3 in" in report and not re.search(
        "P pick|S pick|delays|picks alone", report
    )
    sliders = " ".join(each.label for each in tremor.select_slider)
    assert (
        "no picks" in text(tremor) and "Amplitude error" in sliders and "Pick noise" not in sliders
    )


def test_the_examples_offer_an_array_and_a_wells_fibre():
    assert "one seismometer and one array" in text(
        press(visit("network?receivers=2&step=2000"), "Try an array")
    )
    app = press(
        visit("network?place=storage&receivers=0&step=1000&without=all&tab=fibre"),
        "Try fibre in the well",
    )
    assert (
        "1.08 km of fibre" in text(app)
        and "a ring about it" in captions(app)
        and "No: it flatters" in text(app)
    )


def test_which_instrument(downloads):
    query = (
        "scenario=network&view=instruments&step=2500&within=300"
        "&cable_legs=1&cable_start=2000,0&fibre_cost=2"
    )
    app = visit(f"tradeoffs?{query}")
    rows = dict(
        re.findall(
            r"(nothing|three seismometers|one array|1.5 km of fibre) ?[03] ?100%.*?(\d+)%",
            text(app),
        )
    )
    assert len(rows) == 4 and min(rows, key=lambda name: int(rows[name])) == "nothing"
    app.session_state["tradeoffs-share"] = True
    assert not errors(run(app)) and "for a budget of 3" in downloads["Report"]()


def test_a_fit_is_applied_with_one_click_and_kept_while_other_velocities_are_tried():
    app = press(visit("network?tab=picks&by_hand=1"), "Try it on made-up picks")
    fit = bedcore.calibrate(
        **{
            name: ROOT / f"assets/picks/{name}.csv"
            for name in ("model", "stations", "events", "picks")
        }
    )
    assert "a regional velocity model" in text(app) and "P picks against magnitude" in text(app)
    assert (
        f"{fit.noise} s picks at every station, and a velocity error of {fit.velocity_error}"
        in text(press(app, "Use this fit"))
    )
    widget(app.selectbox, "network-velocities").set_value("corrected")
    assert ", and station corrections" in text(run(app)) and not errors(app)
    widget(app.selectbox, "network-velocities").set_value("regional")
    assert f"a velocity error of {fit.velocity_error}" in text(run(app))


def test_the_report_and_the_saved_file_say_that_the_figures_were_fitted(downloads):
    app = press(
        press(visit("network?tab=picks&by_hand=1"), "Try it on made-up picks"), "Use this fit"
    )
    app.query_params["tab"] = "share"
    assert not errors(run(app))
    assert re.search(r"were fitted to [\d,]+ picks of \d+ events\.", downloads["Report"]())
    saved = loads(Upload("saved.zip", downloads["Scenario file"]())).plan.scenario
    assert saved.fitted.startswith("picks:")
    assert "have been changed since" in " ".join(
        str(bedcore.accuracy(saved.but(noise=1), [])).split()
    )


def test_a_link_of_version_1_to_ones_own_place_keeps_its_model():
    link = "network?v=1&place=own&view=map&by_hand=1&magnitude=0.3"
    then = json.loads((ROOT / "tests/stored/networks-2-defaults.json").read_text())[link]
    app = visit("network?place=own")
    app.session_state["session"].work.drafts["network"] = loads(
        Upload.read(ROOT / "tests/stored/network-2-defaults.zip")
    ).site
    app.query_params = dict(pair.split("=") for pair in link.partition("?")[2].split("&"))
    assert float(re.search(r"gain ([\d.]+)", text(run(app)))[1]) == pytest.approx(then, abs=0.1)
    assert "model error of 2%, shared over 3,000 m" in text(app) and app.query_params["v"] in (
        "2",
        ["2"],
    )


def test_what_is_fetched_goes_into_the_scenario_file(centre, downloads):
    centre.lists["event"] = (
        centre.lists["event"].replace("EventLocationName", "EventType").replace("||\n", "||qb\n", 2)
    )
    app = visit("network?place=own")
    assert not centre.asked and "latitude and a longitude" in errors(press(app, "Fetch"))
    app.number_input[0].set_value(-39.28)
    app.number_input[1].set_value(175.57)
    press(press(app, "Fetch"), "Design the network")
    assert (
        not errors(app)
        and "a regional velocity model" in text(app)
        and b",-39." in downloads["CSV"]
    )
    assert any("2 of the 12 events are blasts" in each.value for each in app.warning)
    app.query_params["tab"] = "share"
    run(app)
    with zipfile.ZipFile(BytesIO(downloads["Scenario file"]())) as saved:
        assert b"XX|S2" in saved.read("stations/Mock-stations.txt") and saved.read(
            "events/Mock-events.txt"
        )


def test_stations_placed_by_hand_outlast_a_requirement_another_place_and_a_search():
    app = visit("network?own=5000,0;0,4000&by_hand=1&step=2500")
    assert widget(app.select_slider, "network-receivers").disabled and "no search" in captions(app)
    assert "your two stations" in text(press(app, "Meet a requirement"))
    press(app, "Drop the requirement")
    for place in ("storage", "volcano"):
        widget(app.selectbox, "network-place").set_value(place)
        assert ("your two stations" in text(run(app))) == (place == "volcano")
    assert "four more stations" in text(press(app, "Optimise again"))
    assert "your two stations" in text(press(app, "Back to my settings"))


def test_a_network_that_was_saved_as_it_stands_opens_so(downloads):
    as_it_stands = text(visit("network?by_hand=1&step=2500&tab=share"))
    saved = Upload("network.toml", downloads["Scenario file"]())
    app = visit("avo?receivers=1&tab=share")
    app.session_state["session"].work.files["scenario"] = saved
    assert "As it stands" in as_it_stands and text(run(app))[:150] == as_it_stands[:150]


def test_your_site_asks_before_it_replaces_the_network_pages_work(examples):
    app = visit("network?own=5000,0&by_hand=1&step=2500")
    events = Source(Upload.read(examples / "events-lat-lon.csv"))
    app.session_state["session"].work.drafts["site"] = Inputs(SectionGeometry(), events=events)
    app.query_params.clear()
    labels = [each.label for each in run(app.switch_page("pages/your_site.py")).button]
    assert "Replace it" in labels and not any("lie on a map" in each for each in labels)


@pytest.mark.parametrize(
    "settings", ["receivers=2", "own=5000,0;0,0", "within=500", "without=all&phases=p"]
)
def test_the_referee_changes_neither_the_headline_nor_the_warnings_that_came_before_it(settings):
    def said(app):
        [headline] = [each.proto.body for each in app.get("html") if '"answer"' in each.proto.body]
        return headline.partition("</summary>")[0], [each.value for each in app.warning]

    first = visit(f"network?{settings}")
    first.query_params["seed"] = "77"
    assert "Using where events are expected" not in text(run(first))
    whole = visit(f"network?{settings}&seed=77")
    assert "Using where events are expected" in text(whole)
    assert said(first) == said(whole)


def test_a_station_just_outside_the_map_widens_it_and_the_slider_counts_it():
    app = visit("network?own=13400,-5300;0,3000&receivers=9")
    assert "off the map" not in text(app)
    assert widget(app.select_slider, "network-receivers").value == 2
    assert "1 off the map" in text(visit("network?own=25000,0"))
