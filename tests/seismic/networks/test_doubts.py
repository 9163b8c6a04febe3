"""Terrain and polygons that would give a design which the user did not mean."""

import json

import numpy as np
import pytest

import bedcore
from bedcore.files.reading import QuestionError
from bedcore.seismic.sites.inputs import Inputs, MapGeometry, Source
from tests.pages.test_pages import press, run, visit
from tests.seismic.networks.test_polygons import ring
from tests.seismic.networks.test_terrain import GAUSSIAN, plane, tile
from tests.seismic.readers.helpers import PLACES, upload

GRID = (24.85, -40.85), 0.003, (100, 100)


def stations(folder, elevation):
    places = [(24.99, -41), (25.01, -41), (25, -40.99)]
    rows = "".join(f"S{n},{x},{y},{elevation(x, y)}\n" for n, (x, y) in enumerate(places))
    (path := folder / "stations.csv").write_text(f"name,lon,lat,elevation_m\n{rows}")
    return path


def geojson(folder, *geometries):
    (path := folder / "shapes.geojson").write_text(
        json.dumps({"type": "GeometryCollection", "geometries": geometries})
    )
    return path


def asked(part, cause, **given):
    """Refused with a question about this `part`, whose answer is then taken."""
    with pytest.raises(QuestionError, match=cause) as question:
        bedcore.network(gaussians=GAUSSIAN, **given)
    assert (question.value.part, list(question.value.answers)) == (part, ["skip"])
    given["read"] = given.get("read", {}) | {f"{part}.checks": "skip"}
    bedcore.network(gaussians=GAUSSIAN, **given)


def from_the_middle(longitude, latitude):
    return np.hypot(longitude - 25, latitude + 41)


def test_a_lake_is_barred_and_a_plain_round_a_hill_is_not(tmp_path):
    bowl = tile(
        tmp_path / "a.tif",
        *GRID,
        height=lambda x, y: np.maximum(400 + 5000 * from_the_middle(x, y), 600),
    )
    hill = tile(
        tmp_path / "b.tif",
        *GRID,
        height=lambda x, y: np.maximum(900 - 5000 * from_the_middle(x, y), 600),
    )
    assert (
        0.035
        < from_the_middle(*bedcore.network(terrain=bowl, gaussians=GAUSSIAN).candidates.T).min()
        < 0.05
    )
    for given in ({"terrain": hill}, {"terrain": bowl, "read": {"terrain.checks": "skip"}}):
        assert not bedcore.network(gaussians=GAUSSIAN, **given).make_space().screening.barred


def test_the_network_of_a_small_island_stays_ashore(tmp_path):
    def height(x, y):
        return 400 - 16_000 * from_the_middle(x, y)

    terrain = tile(tmp_path / "dem.tif", *GRID, height=height)
    scenario = bedcore.network(
        terrain=terrain, stations=stations(tmp_path, height), gaussians=GAUSSIAN
    )
    assert height(*scenario.candidates.T).min() > 0


def test_terrain_that_cannot_be_what_was_meant(tmp_path):
    right = tile(tmp_path / "dem.tif", *GRID)
    feet = tile(tmp_path / "other.tif", *GRID, height=lambda x, y: plane(x, y) / 0.3048)
    asked("terrain", "where the terrain has", terrain=feet, stations=stations(tmp_path, plane))
    bedcore.network(
        terrain=feet, stations=stations(tmp_path, plane), read={"terrain.depth_unit": "ft"}
    )
    asked(
        "terrain",
        "'S0' is at elevation 0",
        terrain=right,
        stations=stations(tmp_path, lambda x, y: plane(x, y) if x > 24.995 else 0),
    )
    asked(
        "terrain",
        "slopes",
        terrain=tile(tmp_path / "dem_slope.tif", *GRID, height=lambda x, y: plane(x, y) / 100),
    )
    bedcore.network(
        terrain=tile(tmp_path / "county_dem.tif", *GRID, height=lambda x, y: plane(x, y) / 100)
    )
    asked(
        "terrain",
        "Tiles differ",
        terrain=[feet, tile(tmp_path / "part.tif", (24.95, -40.95), 0.002, (30, 30))],
    )
    asked("terrain", "not used", terrain=right, read={"surface": 0})


def test_polygons_that_would_bar_nothing(tmp_path):
    hill, here = (
        PLACES / "hill.tif",
        {"type": "Polygon", "coordinates": [ring(24.8, 24.98, -41.2, -40.8)]},
    )
    far, farther = ({"type": "Polygon", "coordinates": [ring(x, x + 1, -42, -40)]} for x in (5, 45))
    asked("forbidden", "within 150 km", terrain=hill, forbidden=geojson(tmp_path, far))
    # A wide map with nothing just here.
    bedcore.network(terrain=hill, forbidden=geojson(tmp_path, far, farther))
    path = geojson(
        tmp_path, here, {"type": "LineString", "coordinates": ring(25, 25.1, -41, -40.9)}
    )
    asked("forbidden", "1 line ends where it starts", terrain=hill, forbidden=path)
    (other := tmp_path / "lakes.gml").write_text("<gml/>")
    asked("forbidden", r"lakes\.gml", terrain=hill, forbidden=[geojson(tmp_path, here), other])


@pytest.mark.slow
def test_the_dashboard_asks_and_takes_the_answer():
    (app := visit("network?place=own")).session_state["session"].work.drafts["network"] = Inputs(
        MapGeometry(),
        stations=Source(upload("name,x_m,y_m,elevation_m\nA,0,0,100\nB,900,0,9999\n")),
    )
    assert "higher than any mountain" in run(app).warning[0].value
    press(app, "Use it as it is")
    assert (
        app.session_state["session"].work.sites["network"].inputs.stations.reading.checks == "skip"
    )


def test_a_zone_in_kilometres_is_not_searched_for():
    with pytest.raises(bedcore.InputError, match="not km"):
        bedcore.design(bedcore.network(zone=(0, 0, 3)), within=500, share=0.9)
