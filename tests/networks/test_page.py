"""The Network page's script, without a browser."""

import re
import zipfile
from io import BytesIO

import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.sites.scenario_file import loads
from pages.components.frame import words
from pages.components.settings import address_of
from tests.pages.test_pages import controls_of, ends, errors, press, run, run_snippet, text, visit

pytestmark = pytest.mark.slow


def captions(app):
    return " ".join(each.value for each in app.caption)


def test_the_answer_is_the_engines_and_the_exports_reproduce_it(downloads, tmp_path):
    app = visit("network?place=storage&receivers=2&phases=p&magnitude=none&tab=share")
    result = run_snippet(downloads, tmp_path)
    epicentre, depth = bedcore.accuracy(result["scenario"], result["stations"]).errors
    assert re.search(
        rf"Two more stations cut .* to ±{words.figure(epicentre)} m .* ±{words.figure(depth)} m", text(app)
    )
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
        assert "its mirror image" in captions(press(app, "Three in a line")) and "Your three stations" in text(app)
        assert "model error of 2%" in text(press(app, "Back to my settings")) and "As it stands" in text(app)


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
    )
    for end in (0, -1):
        query = "&".join(f"{key}={ends(controls[key])[end]}" for key in keys)
        assert not errors(visit(f"network?{query}&own=3000,3000;0,-4000&colour=gain&question=above"))
    for colour in controls["colour"].options:
        assert not errors(visit(f"network?colour={colour}&when=before&own=3000,3000&without=WEST&along=north"))
    assert "learn nothing" in text(visit("network?magnitude=-3&receivers=1"))
    assert not errors(visit("tradeoffs?scenario=network&view=adaptive&most=1"))
    assert "With no station" in text(visit("network?by_hand=1&without=all&colour=depth&tab=share"))
    assert "No station may stand" in errors(visit("network?slope=0"))
    assert "nats" not in text(visit("network?present=1"))


@pytest.mark.parametrize("view", ["count", "budget", "questions", "mishaps"])
def test_tradeoffs(view, downloads):
    app = visit(f"tradeoffs?scenario=network&view={view}&receivers=1&most=2&budget=2&step=2500&effort=0.25")
    app.session_state["tradeoffs-share"] = True
    assert not errors(run(app)) and "N01" in downloads["Report"]()


def test_what_is_fetched_goes_into_the_scenario_file(centre, downloads):
    centre.lists["event"] = centre.lists["event"].replace("EventLocationName", "EventType").replace("||\n", "||qb\n", 2)
    app = visit("network?place=own")
    assert not centre.asked and "latitude and a longitude" in errors(press(app, "Fetch"))
    app.number_input[0].set_value(-39.28)
    app.number_input[1].set_value(175.57)
    press(press(app, "Fetch"), "Design the network")
    assert not errors(app) and "model error of 2%" in text(app) and b",-39." in downloads["CSV"]
    assert any("2 of the 12 events are blasts" in each.value for each in app.warning)
    app.query_params["tab"] = "share"
    run(app)
    with zipfile.ZipFile(BytesIO(downloads["Scenario file"]())) as saved:
        assert b"XX|S2" in saved.read("stations/Mock-stations.txt") and saved.read("events/Mock-events.txt")
