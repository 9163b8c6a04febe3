"""Polygons bar the ground that they enclose, anywhere on Earth and from any format."""

import json
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import bedcore
from bedcore.files.reading import Notes, Reading
from bedcore.seismic.network.mapping import DEGREES, Chart, centred_on, transformed
from bedcore.seismic.network.region import Area
from bedcore.seismic.readers.polygons import read_polygons
from bedcore.seismic.sites.networks.clipping import flat_shapes
from tests.seismic.readers.helpers import PLACES, upload

GAUSSIAN = [(25, -41, 4000, 1000, 1000)]
HILL = {"terrain": PLACES / "hill.tif", "gaussians": GAUSSIAN}
WEST_BOX, EAST_BOX = shapely.box(24.8, -41.2, 24.98, -40.8), shapely.box(25.02, -41.2, 25.2, -40.8)
LONGITUDES = st.one_of(
    st.floats(-180, 180), st.floats(179.5, 180), st.floats(-180, -179.5), st.floats(-0.5, 0.5)
)
LATITUDES = st.one_of(st.floats(-90, 90), st.floats(89, 90), st.floats(-90, -89))


def turned(longitudes):
    return (np.asarray(longitudes) + 180) % 360 - 180


def ring(west, east, south, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def barred_near(place, document, half=60_000):
    """The longitudes and latitudes of a lattice about the place, and which of them the document's
    polygons hold.
    """
    chart, notes = Chart(True, centred_on(*place)), Notes("file")
    layers = read_polygons(upload(json.dumps(document)), Reading(), notes)
    notes.settle(Reading())
    flat = Area(-half, half, -half, half).lattice(41, 41)
    return chart.degrees(flat).T, shapely.intersects_xy(
        flat_shapes(layers, chart, np.zeros(2), notes), *flat.T
    )


def plain_test(longitude, latitude, west, width, south, north):
    """Which points are in the box, and which are so near its edge that either answer is right:
    within 2 m.
    """
    along, metre = (longitude - west) % 360, 1 / 111_000
    inside = (along <= width) & (latitude >= south) & (latitude <= north)
    to_meridian = np.minimum(np.abs(turned(along)), np.abs(turned(along - width))) * np.cos(
        np.radians(latitude)
    )
    to_parallel = np.minimum(np.abs(latitude - south), np.abs(latitude - north))
    return inside, np.minimum(to_meridian if width < 360 else np.inf, to_parallel) < 2 * metre


@settings(max_examples=150)
@given(
    longitude=LONGITUDES,
    latitude=LATITUDES,
    reaches=st.tuples(*[st.one_of(st.floats(0.02, 0.6), st.floats(0.6, 25))] * 4),
    written=st.sampled_from(["with a jump", "beyond 180", "from 0 to 360", "split"]),
    role=st.sampled_from(["box", "hole in the world", "hole in a wide mask"]),
    clockwise=st.booleans(),
)
def test_random_boxes_and_masks_bar_what_a_plain_test_bars(
    longitude, latitude, reaches, written, role, clockwise
):
    west, width = float(turned(longitude - reaches[0])), reaches[0] + reaches[1]
    # A sliver of a box is more likely a mask of the world.
    tall = [min(reach, 20 * width) for reach in reaches[2:]]
    south, north, east = max(latitude - tall[0], -90), min(latitude + tall[1], 90), west + width
    spans = {
        "with a jump": [(west, float(turned(east)))],
        "beyond 180": [(west, east)],
        "from 0 to 360": [(west % 360, west % 360 + width)],
        "split": [(west, 180), (-180, east - 360)] if east > 180 else [(west, east)],
    }[written]
    rings = [ring(*span, south, north)[:: -1 if clockwise else 1] for span in spans]
    middle = float(np.clip(turned(longitude), -70, 70))
    outer = (
        ring(middle - 110, middle + 110, -90, 90)
        if role == "hole in a wide mask"
        else ring(-180, 180, -90, 90)
    )
    document = {
        "type": "MultiPolygon",
        "coordinates": [[each] for each in rings] if role == "box" else [[outer, *rings]],
    }
    points, barred = barred_near((longitude, latitude), document)
    expected, on_edge = plain_test(*points, west, width, south, north)
    if role != "box":
        in_mask, on_mask = plain_test(*points, outer[0][0], outer[1][0] - outer[0][0], -91, 91)
        expected, on_edge = in_mask & ~expected, on_edge | on_mask
    assert (barred == expected)[~on_edge].all()


@given(
    longitude=LONGITUDES,
    pole=st.sampled_from([-90, 90]),
    reach=st.floats(0.05, 3),
    corners=st.integers(3, 40),
)
def test_a_ring_round_a_pole_encloses_it(longitude, pole, reach, corners):
    edge = pole - np.copysign(reach, pole)
    points = [[float(turned(longitude + 360 * each / corners)), edge] for each in range(corners)]
    (_, latitude), barred = barred_near(
        (30, (pole + edge) / 2), polygon([*points, points[0]]), 150_000 * reach
    )
    clear = np.abs(latitude - edge) > 2e-5
    assert (
        (barred == (np.abs(latitude) > abs(edge)))[clear].all()
        and barred.any()
        and not barred.all()
    )


@pytest.mark.parametrize(
    "outer", [ring(-179.99, 179.99, -89.9, 89.9), ring(-360, 360, -90, 90), ring(0, 360, -85, 85)]
)
def test_masks_as_web_maps_write_them(outer):
    points, barred = barred_near((25, -41), polygon(outer, ring(24.8, 25.3, -41.2, -40.9)))
    assert (barred == ~plain_test(*points, 24.8, 0.5, -41.2, -40.9)[0]).all()


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        (3857, (25, -41)),
        (3857, (179.9, -17)),
        (6933, (179.9, 66)),
        (3031, (10, -89.8)),
        (32735, (25, -41)),
    ],
)
def test_a_mask_in_metres_keeps_its_straight_edges(crs, place):
    [centre] = transformed(np.array([place], float), DEGREES, f"EPSG:{crs}")
    hole, edge = shapely.Point(centre - (20_000, 0)).buffer(28_000, quad_segs=1), np.pi * 6_378_137
    mask = shapely.box(-edge, -edge, edge, edge).difference(hole)
    document = shapely.geometry.mapping(mask) | {"crs": {"properties": {"name": f"EPSG:{crs}"}}}
    points, barred = barred_near(place, document)
    there = shapely.points(transformed(points.T, DEGREES, f"EPSG:{crs}"))
    assert (barred == ~hole.contains(there))[
        hole.boundary.distance(there) > 2
    ].all() and not barred.all()


def in_hole(longitude, latitude):
    return (np.abs(longitude - 25) < 0.03) & (np.abs(latitude + 41) < 0.03)


@pytest.mark.parametrize(
    ("name", "is_free"),
    [
        ("mask.geojson", in_hole),
        ("mask-b.geojson", in_hole),
        ("mask-a.geojson", lambda _, latitude: latitude < -41),
        ("layers.kmz", lambda longitude, _: np.abs(longitude - 25) < 0.02),
        ("layers-b.kmz", lambda longitude, _: np.abs(longitude - 25) < 0.02),
        ("prefix.kml", lambda longitude, _: longitude > 24.98),
        ("shapefile.zip", lambda longitude, _: longitude > 24.98),
        ("swapped.geojson", lambda longitude, _: longitude > 24.98),
    ],
)
def test_each_case_leaves_its_candidates_and_counts_the_rest(name, is_free):
    every, scenario = (
        bedcore.network(**HILL).candidates,
        bedcore.network(**HILL, forbidden=PLACES / name),
    )
    free = is_free(*every.T)
    assert np.array_equal(scenario.candidates, every[free])
    assert f"{np.sum(~free):,} are in a forbidden polygon" in str(scenario.notes)
    assert ("latitude or northing comes first" in str(scenario.notes)) == (
        name == "swapped.geojson"
    )


def test_rings_at_the_date_line_and_round_the_pole():
    island = {
        "stations": PLACES / "dateline-station.csv",
        "gaussians": [(180, -17, 3000, 1000, 1000)],
    }
    sites = bedcore.network(**island, allowed=PLACES / "ring.geojson").candidates
    assert np.abs(sites % (360, 360) - (180, 343)).max() == pytest.approx(0.03, abs=0.002)
    ice = {"events": PLACES / "pole-events.csv", "terrain": PLACES / "pole-ice.tif"}
    assert (
        -89.95
        < bedcore.network(**ice, forbidden=PLACES / "ring-b.geojson").candidates[:, 1].min()
        < -89.94
    )


def write_layer(path, shapes, crs, layer=None):
    shapes = shapely.transform(shapes, lambda points: transformed(points, DEGREES, crs))
    about = {"geometry_type": "Unknown", "crs": crs, "layer": layer, "append": path.exists()}
    pyogrio.raw.write(str(path), shapely.to_wkb(shapes), [], [], **about)
    return path


def test_every_layer_of_a_geopackage_is_read_in_its_own_system(tmp_path, cli):
    write_layer(path := tmp_path / "land.gpkg", [WEST_BOX], DEGREES, "park")
    write_layer(path, [shapely.segmentize(EAST_BOX, 0.01)], "EPSG:32735", "range")
    write_layer(path, [shapely.Point(25, -41)], DEGREES, "huts")
    scenario = bedcore.network(**HILL, forbidden=path)
    assert 0.015 < np.abs(
        scenario.candidates[:, 0] - 25
    ).max() < 0.02 and "1 point or line encloses" in str(scenario.notes)
    one = bedcore.network(**HILL, forbidden=path, read={"forbidden.layer": "park"}).candidates[:, 0]
    assert one.min() > 24.98 and one.max() > 25.09
    assert cli("inspect", path).items() >= {"kind": "polygons", "count": 2}.items()
    assert "park or range" in cli("inspect", path, "--read", "layer=lake", refused=True)


def test_shapefiles_bring_their_companions_and_several_files_add_up(tmp_path):
    files = [write_layer(tmp_path / "west.shp", [WEST_BOX], "EPSG:3857"), tmp_path / "east.json"]
    files[1].write_text(shapely.to_geojson(EAST_BOX))
    assert (
        0.015 < np.abs(bedcore.network(**HILL, forbidden=files).candidates[:, 0] - 25).max() < 0.02
    )
    (tmp_path / "west.prj").unlink()
    with pytest.raises(bedcore.InputError, match="states no coordinate system"):
        bedcore.network(**HILL, forbidden=files)
    (tmp_path / "west.shx").unlink()
    with pytest.raises(bedcore.InputError, match="several files"):
        bedcore.network(**HILL, forbidden=files)


def test_a_link_that_cannot_be_followed_is_asked_about(tmp_path):
    with zipfile.ZipFile(PLACES / "layers.kmz") as archive:
        (path := tmp_path / "doc.kml").write_bytes(archive.read("doc.kml"))
    with pytest.raises(bedcore.InputError, match=r"links to 'files/east\.kml'"):
        bedcore.network(**HILL, forbidden=path)


@pytest.mark.parametrize("name", ["land.gpkg", "land.shp"])
def test_a_file_that_is_cut_short_is_refused(name, tmp_path):
    path = write_layer(tmp_path / name, [WEST_BOX, EAST_BOX], DEGREES)
    path.write_bytes(path.read_bytes()[: -60 if name.endswith("shp") else 3000])
    with pytest.raises(bedcore.InputError, match="damaged"):
        bedcore.network(**HILL, forbidden=path)


@pytest.mark.parametrize(
    "geometry",
    [
        None,
        polygon(ring(24, 26, -42, -40), ring(24.9, "east", -41.1, -40.9)),
        {
            "type": "MultiPolygon",
            "coordinates": [[ring(24, 25, -42, -40)], [ring(26, "east", -42, -40)]],
        },
    ],
    ids=["null", "damaged hole", "damaged part"],
)
def test_no_polygon_is_lost_in_silence(geometry):
    features = [
        {"type": "Feature", "geometry": each}
        for each in (polygon(ring(20, 21, -42, -40)), geometry)
    ]
    with pytest.raises(bedcore.InputError, match="damaged" if geometry else "no geometry"):
        barred_near((25, -41), {"type": "FeatureCollection", "features": features})


def test_a_users_file_never_goes_onto_the_made_up_volcano():
    listed = bedcore.network(candidates=PLACES / "candidates-a.csv", gaussians=GAUSSIAN)
    assert (
        not listed.existing
        and listed.make_space().site(listed.make_space().position("ALDA"))["elevation"] == 1200
    )
    masked = bedcore.network(forbidden=PLACES / "mask.geojson", gaussians=GAUSSIAN)
    assert not masked.existing and in_hole(*masked.candidates.T).all()
    with pytest.raises(bedcore.InputError, match="Nothing says where"):
        bedcore.network(forbidden=PLACES / "mask.geojson")
    for part, is_inside in (("allowed", True), ("forbidden", False)):
        alone = bedcore.network(**{part: PLACES / "prefix.kml"})
        inside = shapely.intersects_xy(
            WEST_BOX.buffer(1e-5 if is_inside else 0), *alone.candidates.T
        )
        assert not alone.existing and len(inside) > 500 and (inside == is_inside).all()
    asked_for = bedcore.network(candidates=PLACES / "candidates.csv", example="volcano")
    assert len(asked_for.existing) == 4 and "made-up volcano" in str(asked_for.notes)


def test_the_command_line_counts_what_each_rule_bars(cli):
    found = cli(
        "design", "network", "--receivers", 1, "--estimator", "laplace", "--set", "slope=90"
    )
    crater = np.sum(np.hypot(*Area(-10_000, 10_000, -10_000, 10_000).lattice(51, 51).T) < 1500)
    assert (
        found["barred"]["in a forbidden polygon"] == crater
        and found["barred"]["at or below sea level"] > 0
    )


def test_an_island_that_is_written_as_a_hole():
    points, barred = barred_near(
        (25, -41), polygon(ring(24.5, 24.8, -41.2, -40.9), ring(25.1, 25.3, -41.2, -40.9))
    )
    first, second = (
        plain_test(*points, *span, -41.2, -40.9)[0] for span in ((24.5, 0.3), (25.1, 0.2))
    )
    assert (barred == first | second).all() and second.any()


def test_a_format_that_is_not_read_is_told(tmp_path):
    (other := tmp_path / "park.gml").write_text("<gml/>")
    files, read = [PLACES / "prefix.kml", other], {"forbidden.checks": "skip"}
    assert "'park.gml'" in str(bedcore.network(**HILL, forbidden=files, read=read).notes)


def test_an_island_that_is_written_as_a_hole_in_metres():
    document = polygon(
        ring(300_000, 310_000, 5_450_000, 5_470_000), ring(340_000, 350_000, 5_450_000, 5_470_000)
    )
    points, barred = barred_near(
        (25, -41), document | {"crs": {"properties": {"name": "EPSG:32735"}}}
    )
    east, north = transformed(points.T, DEGREES, "EPSG:32735").T
    expected = (np.abs(np.abs(east - 325_000) - 20_000) < 5000) & (
        np.abs(north - 5_460_000) < 10_000
    )
    assert (barred == expected).all() and expected[east > 325_000].any()
