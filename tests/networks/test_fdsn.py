"""Fetching, against a service on loopback."""

import pytest

from bedcore import InputError, progress
from bedcore.sites.networks import fdsn


def fetch(service="Mock"):
    return fdsn.fetch(-39.28, 175.57, 22.239, service, service, 2)


def test_the_requests_follow_the_specification(centre):
    updates = []
    with progress.listening(updates.append):
        found = fetch()
    (first, stations), (second, events) = centre.asked
    assert (first, second) == ("/fdsnws/station/1/query", "/fdsnws/event/1/query")
    circle = {"latitude": "-39.28", "longitude": "175.57", "maxradius": "0.2", "format": "text"}
    assert stations.items() >= (circle | {"level": "station"}).items() and "endafter" in stations
    assert events.items() >= (circle | {"orderby": "time", "limit": "10000"}).items()
    assert found.stations and found.events and not found.warnings and any("Mock" in each.message for each in updates)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((204, ""), "no open stations"),
        ((200, "#Network|Station\n"), "no open stations"),
        ((413, "Too large"), "smaller radius"),
        ((503, ""), "busy"),
        ((400, "Error 400: bad channel"), "bad channel"),
        ((200, "<html>Log in</html>"), "something other"),
        ((200, "XX|A|1", ("Content-Length", "999")), "broke off"),
        ((None, ""), "in time"),
        ((302, "", ("Location", "file:///nowhere")), "status 302"),
    ],
)
def test_one_failure_is_named_and_the_other_list_is_kept(centre, reply, cause, monkeypatch):
    monkeypatch.setattr(fdsn, "SILENCE", 2 if reply[0] is None else 30)
    centre.replies["station"].append(reply)
    found = fetch()
    assert found.events and not found.stations and cause in found.warnings[0]


def test_too_many_events_are_asked_for_again_and_a_row_limit_is_told(centre, monkeypatch):
    monkeypatch.setattr(fdsn, "LIMITS", (100, 50, 12))
    centre.replies["event"] += [(413, ""), (400, "exceeds search limit of 20")]
    shorter, cut = fetch().warnings
    starts = [query["starttime"] for _, query in centre.asked[1:]]
    assert starts == sorted(set(starts)) and "reach back only" in shorter and "limit of 12" in cut


def test_nothing_at_all_is_an_error_and_no_address_can_be_given(centre):
    centre.replies = {kind: [(204, "")] for kind in centre.replies}
    with pytest.raises(InputError, match=r"no open stations.*no events"):
        fetch()
    with pytest.raises(InputError, match="Choose from: Mock"):
        fetch(fdsn.services("event")["Mock"])
    assert len(centre.asked) == 2
