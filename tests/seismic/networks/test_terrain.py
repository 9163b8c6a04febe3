"""Terrain as agencies serve it: in feet, in tiles, with the sea at 0 m, and at the poles."""

import gzip
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio

import bedcore
from tests.seismic.readers.helpers import PLACES

GAUSSIAN = [(25, -41, 4000, 1000, 1000)]
POLE = {"events": PLACES / "pole-events.csv"}


def plane(longitude, latitude):
    return 1500 + 700 * (longitude % 360 - 25) + 500 * (latitude + 41)


def tile(path, corner, step, shape, crs=4326, height=plane, dtype="float32"):
    """From its north-west `corner`, with the `height` of each cell's longitude and latitude."""
    (x, y), (across, down) = corner, np.broadcast_to(step, 2)
    columns, rows = np.meshgrid(
        x + across * (np.arange(shape[1]) + 0.5), y - down * (np.arange(shape[0]) + 0.5)
    )
    values = height(
        *pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(columns, rows)
    )
    about = {"count": 1, "dtype": dtype, "crs": pyproj.CRS(crs).to_wkt()}
    with rasterio.open(
        path,
        "w",
        "GTiff",
        *shape[::-1],
        transform=rasterio.Affine(across, 0, x, 0, -down, y),
        **about,
    ) as file:
        file.write(values.astype(dtype), 1)
    return path


def elevations(scenario):
    return -scenario.places(scenario.candidates)[:, 2]


def misfit(scenario, height=plane):
    """The worst, in metres, with the share of the candidates that are left."""
    screening = scenario.make_space().screening
    return np.abs(elevations(scenario) - height(*scenario.candidates.T)).max(), len(
        screening.left
    ) / screening.tried


@pytest.mark.parametrize("name", ["feet.zip", "feet-a.tif", "feet-alone.tif"])
@pytest.mark.parametrize(
    "gaussians", [[(-106, 35.63, 2000, 1000, 1000)], [(1_715_000, 1_685_000, 2000, 900, 900)], []]
)
def test_feet_become_metres(name, gaussians):
    scenario = bedcore.network(terrain=PLACES / name, gaussians=gaussians)
    assert 1880 <= elevations(scenario).min() < 2060 < elevations(scenario).max() < 2070
    assert np.abs(scenario.candidates - (-106, 35.63)).max() < 0.06
    assert ("taken as feet" in str(scenario.notes)) == (name == "feet-a.tif")


@pytest.mark.parametrize(
    ("crs", "factor"), [("EPSG:32735+8228", 0.3048), ("EPSG:2264+5703", 1), ("EPSG:32735+5715", -1)]
)
def test_the_vertical_axis_has_the_last_word(crs, factor, tmp_path, cli):
    path = tile(
        tmp_path / "dem.tif", (330_000, 5_470_000), 100, (4, 4), crs, lambda x, _: 0 * x + 1000
    )
    assert cli("inspect", path)["z_min"] == pytest.approx(-1000 * factor)


@pytest.mark.parametrize("name", ["sea-zero.tif", "sea-zero-a.zip"])
def test_no_candidate_stands_in_a_sea_of_zeros(name):
    gaussians = GAUSSIAN if name.endswith("tif") else [(500_000, 4_500_000, 4000, 1000, 1000)]
    scenario = bedcore.network(terrain=PLACES / name, gaussians=gaussians, step=100)
    with rasterio.open(
        PLACES / name if name.endswith("tif") else f"zip://{PLACES / name}!c.asc"
    ) as grid:
        assert (
            grid.read(1)[rasterio.transform.rowcol(grid.transform, *scenario.candidates.T)].min()
            > 0
        )
    assert "taken as sea" in str(scenario.notes) and "may stand in the sea" in str(
        scenario.but(ground="anywhere").notes
    )


def test_low_land_is_counted_and_can_be_allowed():
    scenario = bedcore.network(
        terrain=PLACES / "low-land.tif", gaussians=[(25, -41, 3000, 1000, 300)]
    )
    everywhere = scenario.but(ground="anywhere")
    low = np.sum(elevations(everywhere) < 0)
    assert (
        f"{low:,} candidates at or below sea level are barred" in str(scenario.notes) and low > 1000
    )
    assert "ground=anywhere" in str(scenario.notes) and "exactly 0 m" not in str(scenario.notes)


def test_tiles_as_files_in_a_folder_or_in_a_zip(tmp_path, cli):
    (folder := tmp_path / "tiles").mkdir()
    corners = [(west, north) for west in (24.8, 25) for north in (-40.8, -41)]
    files = [
        tile(folder / f"{number}.tif", corner, 0.01, (20, 20))
        for number, corner in enumerate(corners)
    ]
    with zipfile.ZipFile(packed := tmp_path / "tiles.zip", "w") as archive:
        for file in files:
            archive.writestr(f"dem/{file.name}.gz", gzip.compress(file.read_bytes()))
    for terrain in (files, folder, packed):
        assert misfit(bedcore.network(terrain=terrain, gaussians=GAUSSIAN)) == pytest.approx(
            (0, 1), abs=0.01
        )
    words = [
        "--terrain",
        *files[:3],
        "network",
        "--terrain",
        files[3],
        "--gaussian",
        "25,-41,4000,1000,1000",
    ]
    found = cli("design", *words, "--estimator", "laplace", "--receivers", 1)
    assert not found["barred"] and found["sites"][0]["elevation"] > 1300


def test_tiles_in_two_systems_and_across_the_date_line(tmp_path):
    east = tile(tmp_path / "east.tif", (325_000, 5_480_000), 400, (100, 60), 32735)
    west = tile(tmp_path / "west.tif", (24.8, -40.8), 0.01, (40, 20))
    worst, share = misfit(bedcore.network(terrain=[west, east], gaussians=GAUSSIAN))
    assert worst < 4 and share == 1  # Half a cell's rise, at the edge of a tile.

    def fiji(longitude, latitude):
        return plane(longitude % 360 - 155, latitude)

    sides = [
        tile(tmp_path / f"{west}.tif", (west, -40.8), 0.01, (40, 20), height=fiji)
        for west in (179.8, -180)
    ]
    scenario = bedcore.network(terrain=sides, gaussians=[(180, -41, 4000, 1000, 1000)])
    assert misfit(scenario, fiji) == pytest.approx((0, 1), abs=0.01)


def test_srtm_tiles_are_placed_by_their_names(tmp_path, cli):
    for west in (24, 25):
        longitude, latitude = np.meshgrid(
            np.linspace(west, west + 1, 1201), np.linspace(-41, -42, 1201)
        )
        with zipfile.ZipFile(tmp_path / f"S42E{west:03}.SRTMGL3.hgt.zip", "w") as archive:
            archive.writestr(
                f"S42E{west:03}.hgt", plane(longitude, latitude).round().astype(">i2").tobytes()
            )
    scenario = bedcore.network(
        terrain=sorted(tmp_path.iterdir()), gaussians=[(25, -41.5, 4000, 1000, 1000)]
    )
    assert misfit(scenario) == pytest.approx((0, 1), abs=0.51)
    (tmp_path / "dem.hgt").write_bytes(bytes(8))
    (tmp_path / "N01W002.hgt").write_bytes(bytes(10))
    assert "N46W123.hgt" in cli("inspect", tmp_path / "dem.hgt", refused=True)
    assert "cut short" in cli("inspect", tmp_path / "N01W002.hgt", refused=True)


@pytest.mark.parametrize(
    ("name", "dtype"), [("a_num.tif", "float32"), ("a.tif", "int16"), ("a.tif", "uint8")]
)
def test_a_grid_of_codes_is_not_the_ground(name, dtype, tmp_path):
    codes = tile(
        tmp_path / name,
        (24.8, -40.8),
        0.01,
        (40, 40),
        height=lambda x, _: x // 0.01 % 7,
        dtype=dtype,
    )
    files = [codes, tile(tmp_path / "b.tif", (24.8, -40.8), 0.01, (40, 40))]
    scenario = bedcore.network(terrain=files, gaussians=GAUSSIAN)
    assert misfit(scenario)[0] < 0.01 and f"not from '{name}'" in str(scenario.notes)
    assert (
        elevations(
            bedcore.network(terrain=files, gaussians=GAUSSIAN, read={"terrain.layer": name})
        ).max()
        <= 6
    )


def test_the_zipped_cases(cli):
    assert cli("inspect", PLACES / "feet.zip")["kind"] == "terrain"
    both, heights = (cli("inspect", PLACES / name) for name in ("grids.zip", "grids-a.zip"))
    assert (
        both["x_min"] < 24.91
        and both["x_max"] > 25.09
        and (heights["z_min"], heights["z_max"]) == (-885, -207)
    )


@pytest.mark.parametrize("area", [None, "-180,180,-90,-89.9"])
def test_candidates_surround_a_pole_evenly(area):
    candidates = bedcore.network(**POLE, terrain=PLACES / "pole-ice.tif", area=area).candidates
    counts, _ = np.histogram(candidates[:, 0], 8, (-180, 180))
    assert counts.min() > 0.8 * counts.max() and candidates[:, 1].min() < -89.995
    # A disc has a quarter of its area within half its radius.
    assert np.mean(candidates[:, 1] + 90 < (candidates[:, 1].max() + 90) / 2) == pytest.approx(
        0.25, abs=0.02
    )


@pytest.mark.parametrize(
    ("corner", "step", "shape", "place"),
    [((-180, -89), (2, 0.01), (100, 180), (0, -90)), ((-180, 90), 0.5, (360, 720), (179.99, 60))],
    ids=["round the pole", "the world"],
)
def test_a_terrain_that_goes_round_the_globe(corner, step, shape, place, tmp_path):
    def cone(_, latitude):
        return 3000 - 15 * (latitude + 90)

    path = tile(tmp_path / "dem.tif", corner, step, shape, height=cone)
    scenario = bedcore.network(terrain=path, gaussians=[(*place, 4000, 1000, 1000)])
    assert misfit(scenario, cone) == pytest.approx((0, 1), abs=0.2)


def test_web_mercator_gives_degrees(tmp_path):
    path = tile(tmp_path / "dem.tif", (2_750_000, -4_980_000), 1000, (70, 70), 3857)
    assert misfit(bedcore.network(terrain=path, gaussians=GAUSSIAN)) == pytest.approx(
        (0, 1), abs=0.05
    )


def test_a_bands_own_unit_and_direction(tmp_path, cli):
    path = tile(tmp_path / "dem.tif", (24.8, -40.8), 0.01, (4, 4), height=lambda x, _: 0 * x + 5000)
    assert (
        "no unit" in cli("inspect", path)["warnings"][0]
        and "flat at 5,000" in cli("inspect", path)["warnings"][1]
    )
    with rasterio.open(path, "r+") as file:
        file.units = ["cm"]
        file.update_tags(1, positive="down")
    assert cli("inspect", path).items() >= {"z_min": 50, "warnings": []}.items()


@pytest.mark.parametrize(
    ("name", "warning"), [("slope.tif", "not from 'slope.tif'"), ("fine.tif", "Tiles differ")]
)
def test_a_finer_grid_of_something_else_is_told(name, warning, tmp_path):
    files = [
        tile(tmp_path / "base.tif", (24.8, -40.8), 0.01, (40, 40)),
        tile(tmp_path / name, (25, -40.9), 0.005, (30, 30), height=lambda x, _: x - 10),
    ]
    assert warning in str(
        bedcore.network(terrain=files, gaussians=GAUSSIAN, read={"terrain.checks": "skip"}).notes
    )


def test_listed_sites_in_the_sea_or_marked_otherwise_are_told(tmp_path):
    (path := tmp_path / "sites.csv").write_text(
        "name,lat,lon,status\nTOP,-41,25,planned\nWET,-41,25.08,no permit\n"
    )
    answer = {"candidates.status": "candidate"}
    notes = str(
        bedcore.network(
            candidates=path, terrain=PLACES / "sea-zero.tif", gaussians=GAUSSIAN, read=answer
        ).notes
    )
    assert (
        "1 candidates are at or below sea level" in notes
        and "'no permit'" in notes
        and "planned" not in notes
    )
