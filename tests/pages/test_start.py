"""A new server's first pages, and a class on it."""

import ast
import pickle
import time

import pytest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue

from bedcore.api.options import plan_of
from bedcore.scenarios.physics import traveltime
from pages.components.charts import showing
from pages.components.compute import results
from pages.components.frame import waiting
from tests.conftest import ROOT
from tests.pages.test_pages import text, visit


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


def test_a_slow_page_draws_its_setting_meanwhile(monkeypatch):
    drawn, outcome = [], results.outcome
    monkeypatch.setattr(waiting, "UNSEEN", 0)
    monkeypatch.setattr(showing, "chart", lambda figure, *_: drawn.append(figure.title) or "<p>")

    def after_a_picture(plan):
        deadline = time.monotonic() + 30
        while not drawn and time.monotonic() < deadline:
            time.sleep(0.01)
        return outcome(plan)

    monkeypatch.setattr(results, "outcome", after_a_picture)
    assert "Working it out" not in text(visit("avo?receivers=1&seed=43"))
    assert drawn[:2] == ["Reflection across the prior", "EIG with receiver 1 here"]


def test_a_new_run_leaves_the_answer_that_an_upload_waits_for():
    queue, answer = ForwardMsgQueue(), ForwardMsg()
    answer.file_urls_response.response_id = "1"
    queue.enqueue(answer)
    visit("your_site")
    queue.clear(retain_lifecycle_msgs=True)
    assert queue.flush() == [answer]
