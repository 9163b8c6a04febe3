"""A new server's first pages, and a class on it."""

import ast
import pickle
import time
from types import SimpleNamespace

import pytest

from bedcore.api.options import plan_of
from bedcore.scenarios.physics import traveltime
from pages.components import page as page_module
from pages.components.compute import results
from pages.components.frame import crowd
from tests.conftest import ROOT
from tests.pages.test_pages import press, text, visit


@pytest.mark.parametrize(
    "script", [ROOT / "app.py", *sorted(ROOT.glob("pages/*.py"))], ids=lambda path: path.name
)
def test_no_page_imports_anything_before_all_is_loaded(script):
    assert (
        ast.unparse(ast.parse(script.read_text(encoding="utf-8")).body[1])
        == "import pages.components.loaded"
    )


@pytest.mark.slow
def test_after_prepare_no_built_in_travel_time_is_solved(cli, monkeypatch):
    cli("prepare")
    monkeypatch.setattr(traveltime, "_fields", traveltime.Memo(400))
    monkeypatch.setattr(
        traveltime, "_solve", lambda *_: pytest.fail("Travel times were solved again.")
    )
    for name in ("source-location", "dn-failure"):
        assert results.outcome(plan_of(name, seed=77, receivers=1)).score.eig > 0
    assert traveltime._fields._entries


def test_a_worker_keeps_one_copy_of_a_place():
    plans = [plan_of("network", noise=noise) for noise in (0.1, 0.2)]
    one, other = (pickle.loads(pickle.dumps(plan)) for plan in plans)
    assert [one, other] == plans and one.scenario.region is other.scenario.region


def test_a_crowd_is_those_who_are_connected_and_active(monkeypatch):
    connected = set(range(crowd.CROWD))
    server = SimpleNamespace(is_active_session=connected.__contains__)
    monkeypatch.setattr(
        crowd, "runtime", SimpleNamespace(exists=lambda: True, get_instance=lambda: server)
    )
    monkeypatch.setattr(crowd, "_last_seen", {})

    def joins(visitor):
        monkeypatch.setattr(
            crowd, "get_script_run_ctx", lambda: SimpleNamespace(session_id=visitor)
        )
        return crowd.joins_a_crowd()

    assert [joins(each) for each in sorted(connected)] == [False] * (crowd.CROWD - 1) + [True]
    connected.remove(3)
    assert not joins(0)
    connected.add(3)
    assert joins(3)
    crowd._last_seen[5] = time.monotonic() - 2 * crowd.LATELY
    assert not joins(0)


@pytest.mark.slow
def test_a_class_is_told_of_a_quick_search_and_can_ask_for_the_usual_one(monkeypatch):
    monkeypatch.setattr(page_module, "joins_a_crowd", lambda: True)
    monkeypatch.setattr(page_module, "prepare_for_a_crowd", lambda: None)
    app = visit("network?receivers=2&seed=41&step=2500")
    assert "Found by construction" in text(app) and "server is busy" in app.main.caption[0].value
    closer = text(press(app, "Search closely"))
    assert "Found by" not in closer and "A plain ring" in closer
    assert "Found by" not in text(visit("network?receivers=2&seed=42&step=2500&tab=share"))
    app = visit("avo?receivers=4&seed=41")
    assert "server is busy" in text(app) and "Looking for a better" in text(
        press(app, "Look for a better")
    )


def test_a_slow_page_draws_its_setting_meanwhile(monkeypatch):
    drawn, outcome = [], results.outcome
    monkeypatch.setattr(page_module, "UNSEEN", 0)
    monkeypatch.setattr(
        "streamlit.vega_lite_chart", lambda spec, **_: drawn.append(spec["description"])
    )

    def after_a_picture(plan):
        deadline = time.monotonic() + 30
        while not drawn and time.monotonic() < deadline:
            time.sleep(0.01)
        return outcome(plan)

    monkeypatch.setattr(results, "outcome", after_a_picture)
    assert "Working it out" not in text(visit("avo?receivers=1&seed=43"))
    assert drawn[:2] == ["Reflection across the prior", "EIG with receiver 1 here"]
