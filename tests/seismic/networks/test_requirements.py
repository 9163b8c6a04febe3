"""Zones, the fewest and the cheapest stations against trying every set, and what limits a
requirement.
"""

import itertools
import json

import pytest
import shapely

import bedcore
from bedcore.files.upload import Upload
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.sites.inputs import MapGeometry, inputs_from_files
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads

CLOUD = [(0, 0, 3000, 1200, 600)]
SITES = [
    (0, 300, 9),
    (4000, 0, 8),
    (-2000, 3500, 7),
    (-2000, -3500, 9),
    (6500, 2000, 1),
    (-6000, 500, 2),
]
SITES += [(1000, 7000, 1), (500, -6500, 2), (2500, -2500, 1)]
"""East, north and cost. The nearer sites are the dearer."""


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    path = tmp_path_factory.mktemp("listed") / "sites.csv"
    path.write_text(
        "name,x_m,y_m,cost\n"
        + "".join(f"C{n},{x},{y},{cost}\n" for n, (x, y, cost) in enumerate(SITES))
    )
    return bedcore.network(
        candidates=path,
        gaussians=CLOUD,
        velocities="corrected",
        magnitude=1,
        within=300,
        share=0.85,
    )


@pytest.fixture(scope="module")
def passing(listed):
    """Every set of up to seven sites that passes."""
    sets = (
        each
        for count in range(4, 8)
        for each in itertools.combinations(listed.make_space().positions(listed.candidates), count)
    )
    return [each for each in sets if by_picks.share_within(listed, each, 0) >= 0.85]


@pytest.mark.slow
def test_the_fewest_and_the_cheapest_are_those_of_trying_every_set(listed, passing):
    fewest, cheapest = bedcore.design(listed), bedcore.design(listed, minimise="cost")
    assert fewest.met and len(fewest.design) == min(map(len, passing))
    assert cheapest.met and listed.cost_of(cheapest.design) == min(map(listed.cost_of, passing))
    assert listed.cost_of(cheapest.design) < listed.cost_of(fewest.design)


def test_with_one_down_it_passes_whichever_is_lost(listed):
    found = bedcore.design(listed, one_down=True, share=0.8)
    without = [
        bedcore.accuracy(listed, each).share
        for each in itertools.combinations(found.design, len(found.design) - 1)
    ]
    assert (
        found.met
        and 0.8 <= min(without) == bedcore.accuracy(listed, found.design, one_down=True).share
    )
    assert len(found.design) > len(bedcore.design(listed, share=0.8).design)


@pytest.mark.parametrize(
    ("cause", "settings"),
    [
        ("velocities", {"velocities": "regional", "noise": 0.02}),
        ("background", {"background": 300}),
        (
            "ground",
            {
                "area": (7000, 9000, 6000, 9000),
                "without": "all",
                "magnitude": None,
                "model_error": 0,
            },
        ),
        ("picks", {"noise": 0.5}),
    ],
)
def test_a_failure_names_its_cause(cause, settings):
    found = bedcore.design("network", 7, within=400, share=0.8, step=1000, **settings)
    assert found.met is False and len(found.design) == 7 and found.limited_by[0] == cause
    assert "not met" in found.warnings[0] and f"limited by the {cause}" in found.warnings[0]
    assert ("With station corrections, " in found.warnings[0]) == (cause == "velocities")


def test_the_command_line(cli, tmp_path):
    request = [
        "design",
        "network",
        "--within",
        "400",
        "--share",
        "0.9",
        "--set",
        "step=1000",
        "--zone",
        "-500,0,2000",
    ]
    found = cli(*request)
    assert (
        found["met"]
        and found["share"] >= 0.9
        and found["located"] > 0.9
        and found["limited_by"] == []
    )
    assert found["corrected"].keys() == found["ring"].keys() == {"located", "by_picks", "share"}
    fewer = cli(*request, "--receivers", len(found["design"]) - 1)
    assert not fewer["met"] and fewer["share"] < 0.9
    enough = cli(
        "design", "network", "--within=5000", "--share=0.5", "--export", tmp_path / "none.csv"
    )
    assert enough["met"] and enough["design"] == [] and "ring" not in enough
    assert not {"share", "ring"} & cli("eig", "network", "--design=3000,0", "--set=slope=0").keys()
    assert "needs the distance" in cli("design", "network", "--share=0.9", refused=True)


def test_a_zones_events_fill_it_evenly():
    corners = [(0, 0), (4000, 0), (4000, 1000), (1000, 1000), (1000, 4000), (0, 4000)]
    scenario = bedcore.network(example="storage", zone=corners, zone_depths=(2000, 1000))
    events = scenario.required_zone.events(scenario.parameters(4096, 0), 0)
    assert shapely.intersects_xy(shapely.Polygon(corners), *events[:, :2].T).all()
    assert events.mean(axis=0) == pytest.approx([9500 / 7, 9500 / 7, 1500], abs=15)
    assert events[:, 2].std() == pytest.approx(1000 / 12**0.5, rel=0.01)
    high = bedcore.network(zone="0,0,6000", zone_depths="-3000,0")
    assert high.region.clouds.buried(high.required_zone.events(high.parameters(512, 0), 0)).all()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"zone": "1,2"}, "X,Y,RADIUS"),
        ({"zone": "0,0;1000,1000;0,1000;1000,0"}, "edges cross"),
        ({"zone": "0,0,-5"}, "radius"),
        ({"zone": "9e6,0,100"}, "too far"),
        ({"zone_depths": "0,90000"}, "travel times go down only"),
        ({"share": 90}, "such as 0.9 for 90%"),
    ],
)
def test_a_bad_requirement_is_refused_by_its_cause(settings, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.network(**settings)


def test_what_would_pass_too_easily_is_warned_of():
    notes = " ".join(
        bedcore.network(
            zone="0,0,3", zone_depths="0,10", within=500, share=0.9, magnitude=None
        ).notes
    )
    assert "6 m across" in notes and "only 0 to 10 m" in notes and "no magnitude" in notes
    assert not bedcore.network(zone="0,0,3000", zone_depths="0,4000", within=500, share=0.9).notes


def test_a_zone_from_a_file_is_that_of_its_corners_and_is_saved(tmp_path):
    corners = [[-122.2, 46.19], [-122.17, 46.19], [-122.17, 46.22]]
    (tmp_path / "zone.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [[*corners, corners[0]]]})
    )
    (tmp_path / "stations.csv").write_text(
        "name,latitude,longitude\nA,46.2,-122.25\nB,46.25,-122.18\nC,46.15,-122.14\n"
        "D,46.2,-122.19\n"
    )
    files, cloud = (
        {"stations": tmp_path / "stations.csv", "zone": tmp_path / "zone.geojson"},
        [(-122.19, 46.2, 4000, 900, 900)],
    )
    from_file = bedcore.network(**files, gaussians=cloud, within=900)
    typed = bedcore.network(**files | {"zone": corners}, gaussians=cloud, within=900)
    assert from_file.required_zone.shape.symmetric_difference(typed.required_zone.shape).area < 1000
    saved = Saved(Plan.of(from_file), inputs_from_files(MapGeometry, files, cloud))
    assert loads(Upload("again.zip", dumps(saved)[0])).plan.scenario == from_file


def test_sites_on_the_areas_edge_are_warned_of():
    def at_edge(area):
        return any(
            "edge of the area" in each
            for each in bedcore.design("network", 1, area=area, slope=90).warnings
        )

    assert at_edge((-9000, -6000, -2000, 2000)) and not at_edge((-9000, 9000, -9000, 9000))
