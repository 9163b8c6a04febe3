"""Fetching, against a service on loopback."""

import pytest

from bedcore import InputError, progress
from bedcore.seismic.sites.networks import fdsn, service
from tests.seismic.readers.helpers import CASES, found_in


def fetch(name="Mock"):
    return fdsn.fetch(-39.28, 175.57, 22.239, name, name, 2)


def test_the_requests_follow_the_specification(centre):
    updates = []
    with progress.listening(updates.append):
        found = fetch()
    (first, stations), (second, events) = centre.asked
    assert (first, second) == ("/fdsnws/station/1/query", "/fdsnws/event/1/query")
    circle = {
        "latitude": "-39.28",
        "longitude": "175.57",
        "minradius": "0",
        "maxradius": "0.2",
        "format": "text",
    }
    assert stations.items() >= (circle | {"level": "station"}).items() and "endafter" in stations
    assert events.items() >= (circle | {"orderby": "time", "limit": "10000"}).items()
    assert (
        found.stations
        and found.events
        and not found.warnings
        and any("Mock" in each.message for each in updates)
    )


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((204, ""), "no open stations"),
        ((200, "#Network|Station\n"), "no open stations"),
        ((413, "Too large"), "smaller radius"),
        ((503, ""), "busy"),
        ((200, "<html>Log in</html>"), "something other"),
        ((200, "XX|A|1", ("Content-Length", "999")), "broke off"),
        ((None, ""), "in time"),
        ((302, "", ("Location", "file:///nowhere")), "status 302"),
    ],
)
def test_one_failure_is_named_and_the_other_list_is_kept(centre, reply, cause, monkeypatch):
    monkeypatch.setattr(service, "SILENCE", 2 if reply[0] is None else 30)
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


def like_geonet(query):
    if query.get("includerestricted") == "false":
        return "exclude restricted is not supported."
    return '"limit" is not supported' if "limit" in query else None


@pytest.mark.parametrize("described", [True, False])
def test_a_service_that_refuses_limit_and_what_its_own_description_lists(centre, described):
    centre.parameters["event"].remove("limit")
    centre.parameters = centre.parameters if described else dict.fromkeys(centre.parameters)
    centre.objection = like_geonet
    found = fetch()
    [warning] = found.warnings
    assert found.stations and found.events and "restricted" in warning
    assert any("limit" in query for _, query in centre.asked) != described
    centre.replies["event"].append((413, "result to large found 12000 events, limit is 10,000"))
    assert "reach back only" in fetch().warnings[1]


def test_a_service_that_wants_both_radii(centre):
    centre.objection = lambda query: (
        "maxradius needs minradius" if "minradius" not in query else None
    )
    assert not fetch().warnings and len(centre.asked) == 2


def test_a_misspelt_longitude_and_two_letter_types(centre):
    centre.lists["event"] = (
        "#EventID  | Time | Latitude | Longtitude | Depth/km | Author | Catalog | ET | GT | "
        "MagType | Magnitude\n"
        "1 | 2020/01/01 00:00:00 | 34.05 | -118.25 | 7.2 | CI | SCEDC | eq | l | l | 1.4\n"
        "2 | 2020/01/02 00:00:00 | 34.06 | -118.26 | 0.1 | CI | SCEDC | qb | l | l | 1.1\n"
        "\n# of events : 2\n"
    )
    found = found_in(fetch().events.content)
    assert (found["count"], found["lon_max"], found["z_max"]) == (1, -118.25, 7200)
    assert "1 of the 2 events are blasts" in found["warnings"][0]


@pytest.mark.parametrize(
    "cause", ["bad channel", "Unknown parameter: limit", "limit must be a number"]
)
def test_a_bad_request_is_not_taken_for_a_large_one(centre, cause):
    centre.objection = lambda query: cause if "level" not in query else None
    [warning] = fetch().warnings
    assert warning.endswith(cause) and "radius" not in warning


def test_a_service_with_no_circle_and_no_text(centre):
    centre.parameters["event"] = [
        name for name in centre.parameters["event"] if name not in ("maxradius", "format")
    ]
    centre.lists["event"] = (CASES / "quakeml.xml").read_text()
    assert found_in(fetch().events.content)["format"] == "quakeml"
    _, query = centre.asked[1]
    box = [
        float(query[f"{end}{axis}"]) for axis in ("latitude", "longitude") for end in ("min", "max")
    ]
    assert box == pytest.approx([-39.48, -39.08, 175.57 - 0.259, 175.57 + 0.259], abs=1e-3)


def test_the_limit_of_time_holds_for_all_of_a_services_answers(centre, monkeypatch):
    monkeypatch.setattr(service, "PATIENCE", 1)
    centre.replies["station"].append((None, ""))
    assert "in time" in fetch().warnings[0]
