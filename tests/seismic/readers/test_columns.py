"""Lists of stations and events whose columns are easy to misread."""

import io
from pathlib import Path

import numpy as np
import obspy
import pytest

import bedcore
from bedcore.seismic import fieldwork
from tests.seismic.readers.helpers import PLACES, found_in, read, read_case

ON_LAND = {"count": 4, "z_min": -1430, "z_max": -640}
THREE_EVENTS = {
    "kind": "events",
    "count": 3,
    "z_min": 4000,
    "z_max": 5000,
    "lon_max": 25,
    "magnitude_max": 1.2,
}
GAUSSIAN = [(25, -41, 4000, 1000, 1000)]
OBSPY = Path(obspy.__file__).parent / "io"


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "twice.csv": ON_LAND,
        "twice-b.csv": {"z_min": -1433.4, "z_max": -643.4},
        "burial.csv": {"z_min": -1130, "z_max": -340},
        "burial-b.csv": {"z_min": 1640, "z_max": 2430},
        "xy-degrees.csv": {"lon_min": 24.96123, "lat_max": -40.95783},
        "xy-degrees-a.csv": {"kind": "events", "lon_max": 25.0449},
        "tunnel.csv": {"x_min": 612278.3, "x_max": 612331.1},
        "tunnel-b.csv": {"x_min": 4200.8, "x_max": 4224.8},
        "tabs.csv": ON_LAND,
        "tabs-b.csv": ON_LAND,
        "pyrocko.txt": ON_LAND,
        "deleted.txt": {"count": 6, "z_max": 4000, "skipped_rows": 3},
        "nordic.out": THREE_EVENTS,
        "zmap.txt": THREE_EVENTS,
    }.items(),
)
def test_each_case_has_its_values_and_its_warnings_reach_the_result(name, expected, cli):
    found = cli("inspect", PLACES / name)
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    assert set(found["warnings"]) <= set(bedcore.network(**{found["kind"]: PLACES / name}).notes)


@pytest.mark.parametrize(
    ("columns", "rows", "sensor", "ground"),
    [
        ("elevation,depth", ["1200,-1200", "850,-850"], [-1200, -850], [-1200, -850]),
        ("elevation,depth", ["1204,-1.2", "847,-0.85"], [-1204, -847], [-1204, -847]),
        ("elevation_m,depth_km", ["1200,1.2", "850,0.85"], [-1200, -850], [-1200, -850]),
        ("elevation,depth", ["-2200,2200", "40,0"], [2200, -40], [2200, -40]),
        (
            "elevation_m,depth_km",
            ["1200,-1.2", "850,-0.85", "900,0.1"],
            [-1200, -850, 100],
            [-1200, -850, -900],
        ),
        ("elevation_m,depth_m", ["1200,-900", "850,-550"], [-900, -550], [-1200, -850]),
        ("elevation_m,depth_m", ["300,300", "850,0"], [0, -850], [-300, -850]),
        ("elevation_m,depth_m", ["2,3", "-1,2"], [1, 3], [-2, 1]),
        ("elevation_m,Depth (m bsl)", ["100,400", "50,200"], [400, 200], [-100, -50]),
        ("elevation_m,Borehole depth (ft)", ["100,1000", "50,"], [204.8, -50], [-100, -50]),
        ("elevation_m,burial", ["100,2", "50,surface"], [-98, -50], [-100, -50]),
        (
            "Ground elevation (m),Sensor elevation (m)",
            ["1500,700", "90,90"],
            [-700, -90],
            [-1500, -90],
        ),
        ("sensor_elevation_m,depth_m", ["700,800", "90,0"], [-700, -90], [-1500, -90]),
        ("elevation_m,water_depth_m", ["0,2 200", "35,0"], [2200, -35], [2200, -35]),
        ("elevation_m,water_depth_m", ["-2200,2200", "1900,300"], [2200, -1600], [2200, -1600]),
        ("Seafloor depth (m),burial_m", ["-2200,50", "-1800,0"], [2250, 1800], [2200, 1800]),
        ("water depth (m),depth (m)", ["2200,2200", "1800,1800"], [2200, 1800], [2200, 1800]),
    ],
)
def test_each_way_to_give_heights(columns, rows, sensor, ground):
    lines = "".join(f"S{index},-41,25.{index},{row}\n" for index, row in enumerate(rows))
    stations = read("stations", f"name,lat,lon,{columns}\n{lines}")
    assert stations.depth == pytest.approx(sensor) and stations.ground == pytest.approx(ground)


def test_the_user_can_say_where_depths_count_from():
    assert read_case("stations", "places/twice.csv", depth_from="ground").depth[0] == -2400
    assert read(
        "stations", "name,x,elevation,depth\nA,1000,100,400", depth_from="sea-level"
    ).depth == [400]


def test_a_burial_with_no_elevation_counts_from_the_terrain(tmp_path):
    (path := tmp_path / "wells.csv").write_text("name,lat,lon,sensor_depth_m\nW,-41,25.01,300\n")
    scenario = bedcore.network(stations=path, terrain=PLACES / "hill.tif", gaussians=GAUSSIAN)
    well, beside = (
        scenario.make_space().site(scenario.make_space().position("W")),
        scenario.make_space().site((25.010001, -41)),
    )
    assert (well["elevation"], well["burial"]) == pytest.approx(
        (beside["elevation"] - 300, 300), abs=0.2
    )


@pytest.mark.parametrize(
    ("heading", "nanometres"),
    [
        ("noise [nm]", 2),
        ("noise_m", 2e9),
        ("Noise (µm)", 2000),
        ("background", 2),
        ("noise_nm/s", 2 / (10 * np.pi)),
        ("noise (m/s)", 2e9 / (10 * np.pi)),
        ("noise (counts)", np.nan),
        ("noise_dB", np.nan),
        ("noise (m/s^2)", np.nan),
        ("error (m)", np.nan),
    ],
)
def test_ground_motion_is_never_a_pick_error(heading, nanometres):
    text = f"name,lat,lon,{heading}\nA,-41,25,2\n"
    stations = read("stations", text)
    assert np.isnan(stations.noise) and stations.background == pytest.approx(
        [nanometres], nan_ok=True
    )
    assert found_in(text)["warnings"]


@pytest.mark.parametrize("heading", ["noise (dB)", "background_db", "PSD [dB]"])
def test_noise_power_in_decibels_is_a_background(heading):
    """−120 dB is 1e-12 (m/s²)²/Hz.

    Over 1.741 Hz that is 1.32e-6 m/s² rms, and 3.75 times that at 5 Hz is 5.01 nm.
    """
    stations = read(
        "stations", f"name,lat,lon,{heading}\nA,-41,25,-120\nB,-41.1,25,-100\nC,-41,25.1,\n"
    )
    assert stations.background == pytest.approx([5.01, 50.1, np.nan], rel=0.002, nan_ok=True)
    assert np.isnan(stations.noise).all()


def test_each_station_detects_by_its_own_background():
    scenario = bedcore.network(stations=PLACES / "noise-b.csv", gaussians=GAUSSIAN)
    places = scenario.make_space().places([*scenario.existing, (25, -41)])
    assert scenario.background * scenario.make_sensor().backgrounds(places) == pytest.approx(
        [200, 100, 300, 200, 200]
    )
    assert scenario.noise == 0.02 and (places.noise == 1).all()
    with pytest.raises(bedcore.InputError, match=r"column 3.*noise_unit"):
        read("stations", "name,x,noise\nA,1000,2e-7")


@pytest.mark.parametrize(
    ("rows", "first", "geographic"),
    [
        (["25.03,-41.02,5", "24.96,-41.03,5"], (25.03, -41.02), True),
        (["46.21,-122.18,5", "46.25,-122.1,5"], (-122.18, 46.21), True),
        (["179.9,-17,5", "-179.9,-17.1,5"], (179.9, -17), True),
        (["9.17,4.2,5", "9.25,4.11,5"], (9.17, 4.2), True),
        (["1.2,3.4,5", "-2.5,0.4,5"], (1200, 3400), False),
        (["612.3,4171.8,310", "631.1,4160.2,328"], (612_300, 4_171_800), False),
        (["4473.6,5323.2,310", "4461.1,5330.7,950"], (4_473_600, 5_323_200), False),
        (["2010,1500,-310", "2105,1460,-355"], (2010, 1500), False),
        (["500010,4171800,310", "500020,4171805,900"], (500_010, 4_171_800), False),
    ],
)
def test_x_and_y_without_a_unit(rows, first, geographic):
    text = "name,X,Y,elevation_m\n" + "".join(f"S{index},{row}\n" for index, row in enumerate(rows))
    stations = read("stations", text)
    assert stations.geographic == geographic and stations.plan[0] == pytest.approx(first)
    assert (
        "length_unit" in found_in(text)["warnings"][0]
        and not found_in(text, length_unit="m")["warnings"]
    )


def test_stations_with_no_position():
    with pytest.raises(bedcore.InputError, match="no positions"):
        bedcore.network(stations=PLACES / "null-island.xml")
    assert read("stations", "name,lat,lon\nA,-41,25\nB,0,0\n").names == ["A"]
    assert read("stations", "name,lat,lon\nA,0.1,0.2\nB,0,0\n").names == ["A", "B"]


@pytest.mark.parametrize("delimiter", "\t;|")
def test_commas_in_cells(delimiter):
    text = "name lat lon gains\nA -41.5 25.5 1,2,3,4,5,6\nB -41.6 25.4 1,2,3,4,5,6\n".replace(
        " ", delimiter
    )
    assert read("stations", text).plan.tolist() == [[25.5, -41.5], [25.4, -41.6]]


def test_a_dropped_column_of_numbers_reaches_the_design(tmp_path, cli):
    (path := tmp_path / "list.csv").write_text("name,lat,lon,Teufe,owner\nA,-41,25,300,us\n")
    found = cli("design", "network", "--stations", path, "--receivers", 1, "--estimator", "laplace")
    assert "'Teufe'" in str(found["warnings"]) and "owner" not in str(found["warnings"])
    catalogue = found_in(
        "lat,lon,depth_km,mag,rms,depth_error,depth_relocated\n-41,25,4,1,0.1,2,6\n"
    )
    assert "not used: 'depth_relocated'." in catalogue["warnings"][0]


@pytest.mark.parametrize("name", ["shallow.csv", "shallow-a.csv"])
def test_a_wide_and_shallow_catalogue_stays_below_the_ground(name):
    clouds, past = (
        bedcore.network(events=PLACES / name).region.clouds,
        read_case("events", f"places/{name}").depth,
    )
    assert clouds.share_buried > 0.9995 and clouds.typical[:, 2].mean() == pytest.approx(
        past.mean(), rel=0.01
    )
    section = bedcore.site(PLACES.parent / "crust-model.csv", events=PLACES / name)
    assert section.events.share_inside > 0.999


def test_blasts_are_counted_and_left_out_unless_asked_for():
    types = ["earthquake", "quarry blast", "not existing", "Explosion"]
    table = "lat,lon,depth_km,type\n" + "".join(
        f"-41,25,{depth},{each}\n" for depth, each in enumerate(types, 1)
    )
    origins = [
        obspy.core.event.Origin(time=0, latitude=-41, longitude=25, depth=1000 * depth)
        for depth in range(1, 5)
    ]
    events = [
        obspy.core.event.Event(origins=[each], event_type=kind)
        for each, kind in zip(origins, types, strict=True)
    ]
    obspy.Catalog(events).write(quakeml := io.BytesIO(), "QUAKEML")
    for content in (table, quakeml.getvalue()):
        assert read("events", content, blasts="keep").depth.tolist() == [1000, 2000, 4000]
        assert "2 of the 3 events are blasts" in str(found_in(content)["warnings"])
        assert read("events", content).depth.tolist() == [1000]


@pytest.mark.parametrize(
    ("path", "name", "obspy_name"),
    [
        ("nordic/tests/data/select.out", "nordic", "NORDIC"),
        ("nordic/tests/data/collect.out", "nordic", "NORDIC"),
        ("nordic/tests/data/03-0345-23L.S202101", "nordic", "NORDIC"),
        ("nordic/tests/data/sfile_highaccuracy", "nordic", "NORDIC"),
        ("zmap/tests/data/zmap_events.txt", "zmap", "ZMAP"),
        ("zmap/tests/data/templates.txt", "zmap", "ZMAP"),
        ("iaspei/tests/data/19670130012028.isf", "isf", "IMS10BULLETIN"),
        ("iaspei/tests/data/ipe202409sel_ims.txt", "isf", "IMS10BULLETIN"),
        ("nlloc/tests/data/vanua.sum.grid0.loc.hyp", "nonlinloc-events", "NLLOC_HYP"),
        ("nlloc/tests/data/nlloc_v7.hyp", "nonlinloc-events", "NLLOC_HYP"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_real_catalogues_agree_with_obspy_reading_them_whole(path, name, obspy_name):
    content = (OBSPY / path).read_bytes()
    origins = [
        each.preferred_origin() or each.origins[0]
        for each in obspy.read_events(OBSPY / path, obspy_name)
    ]
    expected = [
        (each.longitude, each.latitude, each.depth) for each in origins if each.latitude is not None
    ]
    for saved in (content, content.replace(b"\r", b"").replace(b"\n", b"\r\n")):
        events = read("events", saved, blasts="keep")
        assert np.column_stack([events.plan, events.depth]) == pytest.approx(np.array(expected))
    assert found_in(content)["format"] == name


def test_nonlinloc_without_a_map_and_with_a_rejected_event():
    local, located, rejected = (
        (OBSPY / "nlloc/tests/data" / name).read_bytes()
        for name in ("nlloc_custom.hyp", "nlloc.hyp", "nlloc_rejected.hyp")
    )
    assert read("events", local).plan.tolist() == [[4_473_680, 5_323_280]]
    assert found_in(located + rejected).items() >= {"count": 1, "skipped_rows": 1}.items()


@pytest.mark.parametrize("suffix", [".txt", ".csv"])
def test_a_borehole_is_exported_with_its_ground_and_its_burial(suffix, tmp_path):
    (path := tmp_path / "wells.csv").write_text(
        "name,lat,lon,elevation_m,burial_m\nB1,-41,25,1500,800\nB2,-41,25.1,90,0\n"
    )
    scenario = bedcore.network(candidates=path, gaussians=GAUSSIAN)
    content = fieldwork.written(
        scenario.named_sites(scenario.make_space().positions("B1;B2")), suffix
    )
    again = read("stations", content)
    assert (again.ground.tolist(), again.depth.tolist()) == ([-1500, -90], [-700, -90])
    if suffix == ".txt":
        assert obspy.read_inventory(io.BytesIO(content), "STATIONTXT")[0][0].elevation == 1500


@pytest.mark.parametrize(
    "header", ["lat,NS,lon,EW", "lat,N/S,lon,E/W", "lat,h1,lon,h2", "lat,lat_dir,lon,lon_dir"]
)
def test_hemispheres_in_columns_of_their_own(header):
    text = f"{header},depth_km\n39.25,S,71.9,W,1\n0.5,N,179.9,E,2\n"
    assert (
        read("stations", text).plan.tolist()
        == read("events", text).plan.tolist()
        == [[-71.9, -39.25], [179.9, 0.5]]
    )


@pytest.mark.parametrize(
    ("columns", "cells", "warning"),
    [
        ("elevation_m", "9999", "higher than any mountain"),
        ("ground_elevation_m,sensor_elevation_m", "1200,1250", "above the ground"),
        ("ground_elevation_m,sensor_elevation_m,burial_m", "1200,1100,300", "than its burial says"),
        ("elevation_m,depth_m", "100,-300", "above the ground"),
        ("elevation_m,burial_m", "100,-999", "hold no value"),
    ],
)
def test_heights_that_cannot_be_are_told(columns, cells, warning):
    assert warning in str(found_in(f"name,lat,lon,{columns}\nA,-41,25,{cells}\n")["warnings"])


@pytest.mark.parametrize(
    "given", [{"stations": PLACES / "burial.csv"}, {"events": PLACES / "zmap.txt"}]
)
def test_with_no_terrain_the_sea_is_said_to_be_unknown(given):
    [warning] = [
        note for note in bedcore.network(**given).notes if note.startswith("With no terrain")
    ]
    assert warning.endswith(". Nothing marks the sea, unless a polygon does.")
