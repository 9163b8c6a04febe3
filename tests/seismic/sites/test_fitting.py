"""Files of different kinds, fitted together into one site."""

import datetime
import io
import re
import zipfile

import numpy as np
import pytest

from bedcore import InputError
from bedcore.files.upload import Upload
from bedcore.plan import Plan
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import SectionGeometry, inputs_from_files
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps
from tests.seismic.readers.helpers import CASES


@pytest.fixture
def inputs(tmp_path):
    """Each part is a case's name, or a file's content."""

    def make(model="shallow-model.csv", stations=None, events=None, **read):
        files = {"model": model, "stations": stations, "events": events}
        for part, given in files.items():
            if given and "\n" in given:
                (tmp_path / part).write_text(given)
            files[part] = given and (tmp_path / part if "\n" in given else CASES / given)
        return inputs_from_files(SectionGeometry, files, (), read)

    return make


def new_depths(site):
    receivers = site.ground.receivers
    return receivers.places[: len(site.candidates), 1]


@pytest.mark.parametrize(
    "model", ["shallow-model.csv", "crust-model.csv", "whole-earth.tvel", "depth (m),vp\n0,3000"]
)
@pytest.mark.parametrize(
    ("events", "deepest"), [("deep-catalogue.csv", 612_900), ("areal-events.csv", 2800)]
)
def test_depths_are_the_same_with_every_model_and_none_is_cut(inputs, model, events, deepest):
    built = build(inputs(model, events=events))
    assert (
        built.events[:, 1].max() == pytest.approx(deepest)
        and built.site.section.vp.box.bottom > deepest
    )
    assert not any("are cut" in note for note in built.site.notes)


def test_unitless_kilometres_beside_a_shallow_model(inputs):
    built = build(
        inputs("depth (m),vp\n0,900\n40,2000", events="lat,lon,depth\n47,11,3.5\n47.1,11.1,6")
    )
    assert built.events[:, 1].tolist() == [3500, 6000]


@pytest.mark.parametrize(
    ("reach", "metres", "suits", "doubts"),
    [
        (300, 300, "depth (m),vp\n0,900\n90,2000", "crust-model.csv"),
        (80, 80_000, "crust-model.csv", "depth (m),vp\n0,900\n90,2000"),
    ],
)
def test_a_model_may_cast_doubt_on_a_unit_but_never_changes_it(
    inputs, reach, metres, suits, doubts
):
    stations = f"name,x\nA,0\nB,{reach}"
    site = build(inputs(suits, stations)).site
    assert site.candidates[-1] == metres and any(
        "may be metres or kilometres" in note for note in site.notes
    )
    with pytest.raises(InputError, match="length_unit"):
        build(inputs(doubts, stations))


def test_new_receivers_join_existing_ones_on_the_seabed(inputs):
    site = build(inputs(stations="seafloor-existing.csv")).site
    assert (new_depths(site).min(), new_depths(site).max()) == pytest.approx((1460, 1710))
    assert any("seabed" in note for note in site.notes)
    assert not new_depths(build(inputs(stations="seafloor-existing.csv", surface=0)).site).any()


def test_new_receivers_stand_on_the_ground_above_boreholes(inputs):
    depths = new_depths(
        build(inputs(stations="fdsn-borehole.txt", **{"stations.status": "existing"})).site
    )
    assert (depths.min(), depths.max()) == pytest.approx((-1230, -640))


def test_deep_stations_with_no_elevation_give_a_warning(inputs):
    site = build(
        inputs(stations="name,x,depth,status\nA,0,1500,existing\nB,4000,1600,existing")
    ).site
    assert any("new receivers stand at sea level" in note for note in site.notes)


def test_a_station_far_off_the_profile_is_named(inputs):
    notes = build(inputs(stations="areal-network.csv", events="areal-events.csv")).site.notes
    [stated] = re.findall(r"'SIDE' is ([\d,]+) m from", " ".join(notes))
    assert int(stated.replace(",", "")) == pytest.approx(
        111_200 * np.hypot(0.03, 0.248 * np.cos(0.674)), rel=0.01
    )


@pytest.mark.parametrize("status", ["candidate", "existing"])
def test_of_a_national_list_the_nearest_stations_are_used(inputs, status):
    places = np.random.default_rng(0).uniform((35, 19), (42, 28), (5000, 2))
    rows = "".join(f"S{row},{north:.5f},{east:.5f}\n" for row, (north, east) in enumerate(places))
    site = build(
        inputs(
            stations=f"sta,lat,lon\n{rows}",
            events="areal-events.csv",
            **{"stations.status": status},
        )
    ).site
    nearest = np.argsort(np.hypot(*((places - (38.6, 22.7)) * (1, np.cos(np.radians(38.6)))).T))
    assert {f"S{row}" for row in nearest[:8]} <= set(site.ground.receivers.names)
    assert any("of the 5,000 stations are used" in note for note in site.notes)


def test_a_saved_site_keeps_stations_that_will_close(inputs):
    given = inputs(stations="sta,x,end\nA,0,2599-01-01\nB,4000,")
    upload = Upload("site.zip", dumps(Saved(Plan(build(given).site), given))[0])
    text = zipfile.ZipFile(io.BytesIO(upload.content)).read("scenario.toml").decode()
    assert f'closed_before = "{datetime.date.today()}"' in text
