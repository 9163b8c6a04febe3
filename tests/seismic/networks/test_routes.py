"""Arrays and fibres in files: reading them, writing them, and what is stored."""

import json
import re
from dataclasses import replace

import numpy as np
import pyproj
import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.plan import Plan
from bedcore.seismic import fieldwork
from bedcore.seismic.sites.inputs import MapGeometry, inputs_from_files
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads
from tests.conftest import ROOT

CLOUD = [(15.0, 37.7, 3000, 1000, 500)]
KML = "<kml><Document><Placemark><name>A</name><LineString>{}<coordinates>{}</coordinates></LineString></Placemark></Document></kml>"  # noqa: E501
LINE, WELL = [[15.0, 37.7], [15.02, 37.7], [15.02, 37.71]], [[15.0, 37.7, 0], [15.0, 37.7, -1500]]
LENGTH = pyproj.Geod(ellps="WGS84").line_length(*np.transpose(LINE))


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def geojson(*lines, **properties):
    geometries = ({"type": "LineString", "coordinates": line} for line in lines)
    features = [
        {"type": "Feature", "properties": properties, "geometry": each} for each in geometries
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def kml(line, mode=""):
    return KML.format(
        f"<altitudeMode>{mode}</altitudeMode>", " ".join(",".join(map(str, each)) for each in line)
    )


@pytest.mark.parametrize(
    ("name", "text", "length", "deepest"),
    [
        (
            "a.csv",
            "point,lat,lon\n" + "".join(f"P{n},{y},{x}\n" for n, (x, y) in enumerate(LINE)),
            LENGTH,
            0,
        ),
        ("a.csv", "name;Longitude;Latitude\nA;15,0;37,7\n;15,02;37,7\n;15,02;37,71\n", LENGTH, 0),
        ("a.geojson", geojson([[*each, 0] for each in LINE]), LENGTH, 0),
        ("a.kml", kml([[*each, 350] for each in LINE], "clampToGround"), LENGTH, 0),
        ("a.csv", "well,lon,lat,burial_m\nA,15,37.7,0\na,15,37.7,1500\n", 1500, 1250),
        ("a.csv", "lon,lat,elevation_m\n15,37.7,0\n15,37.7,-1500\n", 1500, 1250),
        (
            "a.csv",
            "lon,lat,ground elevation,MD,TVD\n15,37.7,60,0,0\n15,37.7,60,1500,1500\n",
            1500,
            1190,
        ),
        ("a.geojson", geojson(WELL), 1500, 1250),
        ("a.kml", kml(WELL, "absolute"), 1500, 1250),
        ("a.kml", kml(WELL, "relativeToGround"), 1500, 1250),
        (
            "a.csv",
            "lon,lat,water depth (m)\n" + "".join(f"{x},{y},800\n" for x, y in LINE),
            LENGTH,
            800,
        ),
    ],
)
def test_a_route_reads_alike_in_every_format(tmp_path, name, text, length, deepest):
    scenario = bedcore.network(fibre=written(tmp_path, name, text), gaussians=CLOUD)
    [fibre], places = scenario.existing, scenario.places(scenario.existing)
    assert scenario.make_space().site(fibre)["length"] == pytest.approx(length, abs=1) and len(
        places
    ) == round(length / 500)
    assert places[:, 2].max() == pytest.approx(deepest, abs=0.1)
    assert np.linalg.norm(places[0] - scenario.make_space().route(fibre).path[0]) == pytest.approx(
        250
    )
    assert scenario.but(without="all").existing == ()


def test_a_wells_depths_count_from_the_ground_if_they_are_tvd(tmp_path, cli):
    def read(heading):
        path = written(
            tmp_path, "well.csv", f"x_m,y_m,MD,{heading}\n0,-1000,0,0\n0,-1000,1500,1500\n"
        )
        store = bedcore.network(example="storage", fibre=path)
        return store.make_space().site(store.existing[-1])["burial"], "starts" in " ".join(
            store.notes
        )

    assert (
        read("TVD (m)") == (0, False) and cli("inspect", tmp_path / "well.csv")["kind"] == "fibre"
    )
    burial, is_warned = read("TVDSS (m)")
    assert burial > 30 and is_warned
    with pytest.raises(bedcore.InputError, match=r"starts \d+ m below the ground.*depth_from"):
        read("depth (m)")
    with pytest.raises(bedcore.InputError, match=r"rises 1,4\d\d m above the ground"):
        read("elevation (m)")
    assert "The array at (1700, 900)" in " ".join(
        cli("eig", "network", "--example", "storage", "--design", "1700,900,array")["warnings"]
    )


def test_a_cable_follows_the_hills_and_a_borehole_does_not(tmp_path):
    text = (
        "route,x_m,y_m,burial_m\nover,-4000,0,0\nover,4000,0,0\nunder,-4000,0,0\nunder,4000,0,300\n"
    )
    volcano = bedcore.network(example="volcano", fibre=written(tmp_path, "a.csv", text))
    over, under = (
        volcano.places(volcano.make_space().positions(name)) for name in ("over", "under")
    )
    assert (
        over[:, 2] == pytest.approx(volcano.region.relief.depth(over), abs=5)
        and np.ptp(over[:, 2]) > 500
    )
    assert np.abs(np.diff(under[:, 2], 2)).max() < 1e-6


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "lon,lat\n15,37.7\n", "only one corner"),
        ("a.csv", "lon,lat\n15,37.7\n15,37.7\n", "has no length"),
        ("a.csv", "lon,lat\n15,37.7\n37.7,15\n", "flat Earth"),
        ("a.csv", "x_m\n0\n1000\n", "needs x and y"),
        ("a.geojson", '{"type": "Point", "coordinates": [15, 37.7]}', "no line"),
        ("a.geojson", geojson([[15, "north"], [15, 37]]), "damaged"),
        ("a.geojson", geojson([[37.7, 115], [37.8, 115]]), "Longitude must come first"),
        ("a.geojson", '{"type": "Feature", "geometry": null}', "no line"),
        ("a.kml", kml(WELL), "clamped"),
        ("a.kml", "<kml><Placemark>", "damaged"),
    ],
)
def test_bad_routes(tmp_path, name, text, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.network(fibre=written(tmp_path, name, text), gaussians=CLOUD)


def test_design_chooses_the_better_route_and_the_command_line_exports_it(tmp_path, cli):
    routes = written(
        tmp_path, "routes.geojson", geojson([[x + 0.3, y] for x, y in LINE], LINE, name="=road")
    )
    cloud, out = (
        ("--gaussian", "15,37.7,3000,1000,500", "--channel-spacing", "700"),
        tmp_path / "out.csv",
    )
    found = cli("design", "network", "--routes", routes, *cloud, "--export", out)
    assert (
        found["stations"] == ["=road 2"]
        and found["sites"][0]["type"] == "fibre"
        and "'=road 2" in out.read_text()
    )
    again = cli("eig", "network", "--fibre", out, *cloud)
    assert again["eig"] == pytest.approx(found["eig"], abs=0.1)
    assert cli("inspect", routes)["count"] == 2 and cli("inspect", routes)["z_max"] is None
    assert cli("inspect", out)["kind"] == "fibre"
    assert "only fibre" in cli("eig", "network", "--stations", out, refused=True)


@pytest.mark.parametrize(
    ("columns", "rows", "existing"),
    [
        ("type", ["Array", "seismic and infrasound array", ""], 3),
        ("type,status", ["array,existing", "node,planned", "node,"], 2),
        ("status,instrument", ["existing,small array", "candidate,STS-2", "existing,"], 2),
        ("type", ["array", "candidate", "existing"], 2),
        ("type", ["seismic_arrays", "aray", "node"], 3),
    ],
)
def test_arrays_in_a_list_of_stations(tmp_path, columns, rows, existing):
    text = f"name,x_m,y_m,{columns}\n" + "".join(
        f"S{n},{1000 * n},500,{row}\n" for n, row in enumerate(rows)
    )
    scenario = bedcore.network(stations=written(tmp_path, "s.csv", text))
    sites = scenario.named_sites(scenario.make_space().positions("S0;S1;S2"))
    assert [site["type"] for site in sites] == ["array", "seismometer", "seismometer"]
    assert len(scenario.existing) == existing
    unknown = [word for word in ("aray", "sts-2") if word in text.lower()]
    assert re.findall("Rows marked '(.*?)' count as single", " ".join(scenario.notes)) == unknown


@pytest.mark.parametrize("suffix", [".csv", ".geojson", ".kml"])
def test_an_export_is_read_back_as_it_was(tmp_path, suffix):
    store = bedcore.network(example="storage")
    design = store.make_space().positions(
        "0,-1000;-2000,1500,array;0,-2000,fibre,1000,-2500,2000,-1000;WELL FIBRE"
    )
    (path := tmp_path / f"out{suffix}").write_bytes(
        fieldwork.written(store.named_sites(design), suffix)
    )
    again = bedcore.network(example="storage", fibre=path)
    assert again.places(again.existing[4:]) == pytest.approx(store.places(design[2:]), abs=1)
    if suffix == ".csv":
        listed = bedcore.network(stations=path)
        assert [site["type"] for site in listed.named_sites(listed.existing)] == [
            "seismometer",
            "array",
        ]
        assert fieldwork.written(store.named_sites(design), ".txt").count(b"\nXX|") == 2


def test_a_scenario_file_carries_them_and_an_older_one_keeps_its_seismometers(tmp_path):
    stations = written(
        tmp_path, "s.csv", "name,lon,lat,status,type\nA,15.03,37.72,existing,array\n"
    )
    files = {"stations": stations, "fibre": written(tmp_path, "a.kml", kml(LINE))}
    inputs = inputs_from_files(MapGeometry, files, CLOUD)
    scenario = bedcore.network(
        **files, gaussians=CLOUD, cable_length=3000, cable_start="A", amplitudes=True
    )
    plan = replace(
        Plan.of(scenario),
        own_design=scenario.make_space().positions("15,37.73,array;15,37.69,fibre,15.01,37.68"),
    )
    opened = loads(Upload("s.zip", dumps(Saved(plan, inputs))[0])).plan
    assert (opened.scenario, opened.own_design, opened.receivers) == (scenario, plan.own_design, 0)
    for version, kinds in ((4, [0]), (5, [1])):
        text = f'format = {version}\nscenario = "network"\n[network.stations]\nfile = "s.csv"\n'
        old = bedcore.scenario(written(tmp_path, "old.toml", text))
        assert old.make_space().kinds(old.existing).tolist() == kinds


def test_a_stored_file_of_format_5_opens_whole():
    plan = loads(Upload.read(ROOT / "tests/stored/network-5-instruments.zip")).plan
    scenario, whole = plan.scenario, [*plan.existing, *plan.own_design]
    assert scenario.make_space().kinds(whole).tolist() == [1, 0, 2, 1, 2] and scenario.arrays == 1
    assert bedcore.eig(scenario, plan.own_design, estimator="laplace").eig == pytest.approx(
        4.635, abs=0.05
    )
