"""From a user's files to a map, and on to exported sites."""

import io
import json
import zipfile
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import rasterio

import bedcore
from bedcore.files.upload import Upload
from bedcore.seismic.sites.inputs import MapGeometry
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads
from tests.conftest import ROOT
from tests.seismic.readers.helpers import CASES

GLOBE = pyproj.Geod(ellps="WGS84")
FIJI = [(179.99, -16.8, 4000, 1500, 800)]


def height(longitude, latitude):
    """A plane that rises to the east and to the north, across the date line."""
    return 900 + 3000 * (longitude % 360 - 180) + 2000 * (latitude + 16.8)


def geotiff(path, crs, hole=False):
    [x], [y] = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform([179.88], [-16.68])
    step = 0.002 if crs == 4326 else 220
    columns, rows = np.meshgrid(
        x + step * (np.arange(120) + 0.5), y - step * (np.arange(120) + 0.5)
    )
    values = height(
        *pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(columns, rows)
    )
    values[:, 60:] = -1 if hole else values[:, 60:]
    about = {"count": 1, "dtype": "float32", "crs": f"EPSG:{crs}", "nodata": -1}
    with rasterio.open(
        path, "w", "GTiff", 120, 120, transform=rasterio.Affine(step, 0, x, 0, -step, y), **about
    ) as file:
        file.write(values.astype("float32"), 1)
    return path


@pytest.fixture
def stations(tmp_path):
    rows = [
        ("W", 179.92, -16.8),
        ("E", -179.93, -16.75),
        ("S", 179.99, -16.88),
        ("OFF", -179.7, -16.8),
    ]
    text = "".join(f"{name},{y},{x},{height(x, y):.0f}\n" for name, x, y in rows)
    (tmp_path / "stations.csv").write_text(f"name,latitude,longitude,elevation_m\n{text}")
    return tmp_path / "stations.csv"


@pytest.mark.parametrize("crs", [4326, 32760])
def test_terrain_across_the_date_line_in_the_south(crs, stations, tmp_path):
    scenario = bedcore.network(
        stations=stations, terrain=geotiff(tmp_path / "dem.tif", crs), gaussians=FIJI
    )
    west, east = scenario.make_space().coordinates(np.array(scenario.existing[:2]))
    assert np.linalg.norm(east - west) == pytest.approx(
        GLOBE.inv(179.92, -16.8, -179.93, -16.75)[2], rel=1e-4
    )
    assert {-1, 1} == set(
        np.sign(scenario.candidates[:, 0])
    ) and "1 of the 4 stations lie off" in str(scenario.notes)
    for site in bedcore.design(scenario, 3, area="179.9,-179.9,-16.9,-16.7").sites:
        assert site["elevation"] == pytest.approx(
            height(site["longitude"], site["latitude"]), abs=1
        )
    slope = np.degrees(np.arctan(np.hypot(3000 / 106_600, 2000 / 110_700)))
    assert scenario.region.relief.slope(np.zeros((1, 2))) == pytest.approx(slope, abs=0.02)


def test_no_station_stands_where_the_terrain_has_no_data(stations, tmp_path):
    scenario = bedcore.network(
        stations=stations, terrain=geotiff(tmp_path / "dem.tif", 4326, True), gaussians=FIJI
    )
    assert scenario.candidates[:, 0].min() > 179 and np.isfinite(
        bedcore.eig(scenario, [(-179.95, -16.8)]).eig
    )


def ascii_grid(corner="xllcorner 810000\nyllcorner 8130000", last="130"):
    return f"NCOLS 2\nNROWS 2\n{corner}\ncellsize 10000\nNODATA_value -9999\n100 110\n120 {last}\n"


def test_a_grid_with_no_coordinate_system_asks_for_one(stations, tmp_path, cli):
    (grid := tmp_path / "dem.asc").write_text(ascii_grid())
    assert (
        cli("inspect", grid).items()
        >= {"kind": "terrain", "crs": None, "z_min": -130, "x_min": 815_000}.items()
    )
    with pytest.raises(bedcore.InputError, match=r"dem\.asc: it states no coordinate system.*crs"):
        bedcore.network(stations=stations, terrain=grid, gaussians=FIJI)
    with pytest.raises(bedcore.InputError, match="may be wrong"):
        bedcore.network(
            stations=stations, terrain=grid, gaussians=FIJI, read={"terrain.crs": "EPSG:32758"}
        )
    with zipfile.ZipFile(packed := tmp_path / "dem.zip", "w") as archive:
        archive.writestr(
            "dem.asc", ascii_grid("xllcenter 815000\nyllcenter 8135000").replace("\n", "\r\n")
        )
        archive.writestr("dem.prj", pyproj.CRS(32760).to_wkt("WKT1_ESRI"))
    corner = pyproj.Transformer.from_crs(32760, 4326, always_xy=True).transform(815_000, 8_145_000)
    for terrain, read in ((grid, {"terrain.crs": "EPSG:32760"}), (packed, {})):
        scenario = bedcore.network(
            terrain=terrain, gaussians=[(820_000, 8_140_000, 3000, 900, 500)], read=read
        )
        site = scenario.make_space().site((815_000.0, 8_145_000.0))
        assert (site["longitude"], site["latitude"], site["elevation"]) == pytest.approx(
            (*corner, 100), abs=1e-6
        )


BOX = [[179.95, -16.85], [-179.95, -16.85], [-179.95, -16.75], [179.95, -16.75], [179.95, -16.85]]
KML = (
    "<kml "
    'xmlns="http://www.opengis.net/kml/2.2"><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>'
    + " ".join(f"{x},{y},0" for x, y in BOX)
    + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>"
)
FEATURE = {"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates": [[BOX]]}}


@pytest.mark.parametrize(
    "text", [KML, json.dumps({"type": "FeatureCollection", "features": [FEATURE]})], ids=len
)
def test_polygons_split_the_candidates(text, stations, tmp_path):
    (polygon := tmp_path / "polygon").write_text(text)
    every, inside, outside = (
        bedcore.network(stations=stations, gaussians=FIJI, **given).candidates
        for given in ({}, {"allowed": polygon}, {"forbidden": polygon})
    )
    for places, expected in ((inside, True), (outside, False)):
        reach = np.maximum(np.abs(places[:, 0] % 360 - 180), np.abs(places[:, 1] + 16.8))
        assert len(places) > 100 and (reach < 0.0501 if expected else reach > 0.0499).all()
    assert len(outside) < len(every)


@pytest.mark.parametrize(
    ("part", "content", "cause"),
    [
        ("terrain", ascii_grid(last=""), "3 elevations"),
        ("terrain", ascii_grid(last="high"), "'high'"),
        ("terrain", ascii_grid(corner=""), "xllcorner"),
        ("terrain", "II*\0 and then nothing", "damaged"),
        ("terrain", '<VRTDataset rasterXSize="2"/>', "GeoTIFF or an ESRI"),
        ("forbidden", '{"type": "Point", "coordinates": [1, 2]}', "no polygon"),
        ("forbidden", "[1, 2", "neither GeoJSON nor KML"),
        ("forbidden", '<!DOCTYPE k [<!ENTITY e "x">]>' + KML, "DOCTYPE"),
        (
            "events",
            "latitude,longitude,depth_km\n-16,179,5\n-17,179,6\n10,100,7\n",
            "too large for a flat Earth",
        ),
        ("events", "x_m,y_m,depth_m\n1000,2000,3000\n", "Set the reading option crs"),
        ("events", "latitude,longitude,depth_km\n40,10,5\n", "nearest station"),
        (
            "model",
            (ROOT / "assets" / "examples" / "model-2d-rows.csv").read_text(),
            "needs a 1-D model",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_name_their_cause(part, content, cause, stations, tmp_path):
    (tmp_path / "bad").write_text(content)
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.network(stations=stations, **{part: tmp_path / "bad"})


def test_the_deepest_events_keep_their_candidates_within_reach():
    scenario = bedcore.network(CASES / "crust-model.csv", events=CASES / "deep-catalogue.csv")
    assert bedcore.eig(scenario, scenario.candidates[[0, -1]], estimator="laplace").eig > 0


def test_a_wide_region_is_warned_of(stations):
    assert (
        "too large for a flat Earth"
        in bedcore.network(stations=stations, area=(178, 182, -18, -16)).notes[-1]
    )


def test_a_catalogue_keeps_its_spread(tmp_path):
    rng = np.random.default_rng(0)
    events = np.vstack(
        [
            rng.normal((x, 0, z), (900, 300, 400), (4000, 3))
            for x, z in ((-6000, 3000), (6000, 8000))
        ]
    )
    np.savetxt(tmp_path / "events.csv", events, "%.0f", ",", header="x_m,y_m,depth_m", comments="")
    samples = bedcore.network(events=tmp_path / "events.csv", read={"smoothing": 100}).sample_prior(
        8192, rng
    )
    assert samples.var(axis=0) == pytest.approx(events.var(axis=0) + 100**2, rel=0.03)
    assert np.mean(np.abs(samples[:, 0]) < 2000) < 0.002


def test_a_station_off_the_line_counts_at_its_true_distance_and_sections_give_latitudes():
    files = {"stations": CASES / "areal-network.csv", "events": CASES / "areal-events.csv"}
    scenario = bedcore.network(CASES / "shallow-model.csv", **files)
    event = scenario.region.middle
    assert (
        scenario.forward(event[None], np.array([scenario.make_space().position("SIDE")]))[0, 0]
        > 21_000 / 6000
    )
    sites = {
        site["name"]: site
        for site in bedcore.design(bedcore.site(CASES / "shallow-model.csv", **files), 6).sites
    }
    assert (
        sites["SIDE"]["longitude"],
        sites["SIDE"]["latitude"],
    ) == scenario.make_space().position("SIDE")
    line = bedcore.site(
        CASES / "shallow-model.csv", events=files["events"], read={"profile": "38.6,22.6,38.6,22.8"}
    )
    [site] = bedcore.design(line, 1).sites
    assert GLOBE.inv(22.6, 38.6, site["longitude"], site["latitude"])[2] == pytest.approx(
        abs(site["x"]), abs=1
    )


def test_new_stations_stand_on_the_seabed_of_the_old_ones():
    scenario = bedcore.network(
        CASES / "shallow-model.csv", stations=CASES / "seafloor-existing.csv"
    )
    assert all(-1710 <= site["elevation"] <= -1460 for site in bedcore.design(scenario).sites)


def exported(cli, folder, *arguments):
    """The design, after its four files were read back."""
    files = [folder / f"sites{suffix}" for suffix in (".csv", ".txt", ".geojson", ".kml")]
    found = cli(
        "design", "network", *arguments, *(part for file in files for part in ("--export", file))
    )
    expected = np.array(
        [[site[key] for key in ("longitude", "latitude", "elevation")] for site in found["sites"]]
    )
    for file in files[:2]:
        again = bedcore.network(stations=file)
        assert np.column_stack(
            [again.existing, -again.places(again.existing)[:, 2]]
        ) == pytest.approx(expected)
    features = json.loads(files[2].read_text())["features"]
    assert [each["geometry"]["coordinates"] for each in features] == expected.tolist()
    marks = ElementTree.parse(files[3]).findall(".//{*}Placemark")
    assert [mark.findtext("{*}name") for mark in marks] == [site["name"] for site in found["sites"]]
    assert np.loadtxt(
        [mark.findtext(".//{*}coordinates") for mark in marks], delimiter=","
    ) == pytest.approx(expected)
    return found


def test_hostile_names_stay_text_in_every_export(cli, tmp_path):
    (tmp_path / "given.csv").write_text(
        'name,latitude,longitude,elevation_m\n"=1|<b>&",10,20,30\nB,10.1,20,40\n'
    )
    (tmp_path / "events.csv").write_text("latitude,longitude,depth_km\n10.05,20.03,5\n")
    exported(
        cli,
        tmp_path,
        "--candidates",
        tmp_path / "given.csv",
        "--events",
        tmp_path / "events.csv",
        "--effort",
        0.1,
    )
    assert "'=1|<b>&" in (tmp_path / "sites.csv").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("place", ["st-helens", "geysers", "etna"])
def test_real_places_from_files_to_sites(place, real_data, cli, tmp_path):
    folder = real_data(place)
    arguments, (latitude, longitude), heights = {
        "st-helens": (
            f"--model={folder}/velocity_generic_stratovolcano.csv "
            f"--stations={folder}/stations_2021.csv --events={folder}/events_1980.csv "
            f"--terrain={folder}/dem_30m_utm10.asc --read=terrain.crs=EPSG:26710",
            (46.2, -122.19),
            (650, 2550),
        ),
        "geysers": (
            f"--events={folder}/events.csv --read=surface=-900",
            (38.8, -122.8),
            (900, 900),
        ),
        "etna": (
            f"--terrain={folder}/terrain.asc --gaussian=15,37.75,4000,3000,2000",
            (37.75, 15),
            (0, 3350),
        ),
    }[place]
    found = exported(cli, tmp_path, *arguments.split(), "--receivers=4", "--set=model_error=0.02")
    assert all(20 < error < 600 for error in found["errors"])
    for site in found["sites"]:
        assert GLOBE.inv(longitude, latitude, site["longitude"], site["latitude"])[2] < 30_000
        assert heights[0] <= site["elevation"] <= heights[1]


def test_the_command_line(cli, tmp_path):
    before, more = (
        cli("eig", "network"),
        cli("eig", "network", "--design", "-3000,-5000;5000,0", "--question", "depth"),
    )
    assert len(more["errors"]) == 2 and all(np.less(more["errors"], before["errors"]))
    curve = cli(
        "curve",
        "network",
        "--area",
        "-4000,-2000,2000,3000",
        "--set",
        "step=1000",
        "--set",
        "slope=90",
    )
    assert curve["positions"] == [[x, y] for x in (-4000, -3000, -2000) for y in (2000, 3000)]
    assert min(curve["eig"]) > before["eig"]
    (tmp_path / "own.csv").write_text("name,x_m,y_m\nA,1000,2000\n")
    refusal = cli(
        "design",
        "network",
        "--stations",
        tmp_path / "own.csv",
        "--export",
        tmp_path / "a.kml",
        refused=True,
    )
    assert "needs latitudes" in refusal and "scenario network" in cli(
        "design", "avo", "--area", "0,1,0,1", refused=True
    )
    assert "--design" in cli("eig", "avo", refused=True)


@pytest.mark.parametrize("name", ["network-2.toml", "network-2.zip"])
def test_stored_networks_open_with_their_numbers(name):
    path = ROOT / "tests" / "stored" / name
    saved, then = (
        loads(Upload.read(path)),
        json.loads(path.with_name("networks-2.json").read_text())[name],
    )
    assert bedcore.eig(path, saved.plan.own_design).eig == pytest.approx(then, abs=0.05)
    assert (
        isinstance(saved.site.geometry, MapGeometry)
        and loads(Upload("again", dumps(saved)[0])) == saved
    )
    assert zipfile.is_zipfile(io.BytesIO(dumps(Saved(saved.plan, saved.site))[0])) == name.endswith(
        ".zip"
    )
