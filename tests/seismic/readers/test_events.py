import numpy as np
import pytest

from bedcore import InputError
from tests.seismic.readers.helpers import CASES, found_in, read, read_case


def catalogue(depths, degrees):
    offsets = np.linspace(0, degrees, len(depths))
    return "lat,lon,depth\n" + "\n".join(
        f"{47 + by},{11 - by},{z}" for by, z in zip(offsets, depths, strict=True)
    )


@pytest.mark.parametrize(
    ("depths", "degrees", "factor"),
    [
        ([3.2, 5.7, 4.1], 0.1, 1000),
        ([3.2, 5.7, 4.1, 12, 690], 2, 1000),
        ([95, 348, 612], 1, 1000),
        ([0.4, 0.9, 1.3], 0.01, 1000),
        ([3200, 5700, 410], 0.1, 1),
        (np.linspace(200, 700, 20), 0.005, 1),
    ],
)
def test_the_depths_unit_comes_from_the_catalogue(depths, degrees, factor):
    assert read("events", catalogue(depths, degrees)).depth == pytest.approx(
        np.multiply(depths, factor)
    )


def test_a_nest_of_deep_events_or_a_mine_is_asked_about():
    with pytest.raises(InputError, match="metres or kilometres"):
        read("events", catalogue([145, 150, 155], 0.05))


@pytest.mark.parametrize(
    ("format", "content"),
    [
        (
            "hypodd-events",
            "19850124   2195871  -37.8832  -122.2415      9.80   1.4    0.15    0.51   0.02      "
            "38542",
        ),
        (
            "hypodd-phases",
            "# 1985  1 24  2 19 58.71 -37.8832 -122.2415 9.80 1.40 0.15 0.51 0.02 38542\nNCC 1.7 1 "
            "P",
        ),
        (
            "velest-events",
            "850124 0219 58.71 37.8832S 122.2415W   9.80   1.40\nALDRP0  1.70BIRCP1  2.10\n",
        ),
        ("growclust", "1985 1 24 2 19 58.71 38542 -37.8832 -122.2415 9.8 1.4" + " 1" * 14),
        (
            "fdsn-events",
            "#EventID|Time|Latitude|Longitude|Depth/km|Author|MagType|Magnitude|EventLocationName\n"
            "a1|1985-01-24T02:19:58|-37.8832|-122.2415|9.8|X|ml|1.4|5 km N of Here, There",
        ),
        (
            "table",
            'lat,lon,depth_km,ML,remark\n-37.8832,-122.2415,9.8,1.4,"felt\nby 3, or ""more"""\n',
        ),
    ],
)
def test_catalogues(format, content):
    found = found_in(content)
    assert (found["format"], found["count"]) == (format, 1)
    read_values = [found[f"{key}_max"] for key in ("lat", "lon", "z", "magnitude")]
    assert read_values == pytest.approx([-37.8832, -122.2415, 9800, 1.4])


def test_magnitudes_stay_with_their_events():
    assert read_case("events", "hypodd.reloc").magnitude.tolist() == [1.0, 1.1, 1.2]
    assert read_case("events", "unlocated-rows.txt").magnitude.tolist() == [1.1] * 3


@pytest.mark.parametrize(
    "row", [",,", "NaN,NaN,NaN", "47.2,11.4,", "0,0,0", "-999,-999,-999", "NA,NA,NA"]
)
def test_unlocated_rows_are_skipped_and_counted(row):
    found = found_in(f"lat,lon,depth_km,mag\n47.2,11.4,3,1\n{row},0.2\n47.3,11.5,4,2")
    assert (found["count"], found["skipped_rows"], found["magnitude_min"]) == (2, 1, 1)


def test_quakeml_takes_the_preferred_origin():
    def origin(name, depth):
        values = {"time": "2020-01-01T00:00:00", "latitude": 47, "longitude": 11, "depth": depth}
        tags = "".join(f"<{tag}><value>{value}</value></{tag}>" for tag, value in values.items())
        return f'<origin publicID="smi:x/{name}">{tags}</origin>'

    events = read(
        "events",
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" '
        'xmlns="http://quakeml.org/xmlns/bed/1.2">'
        '<eventParameters publicID="smi:x/all"><event publicID="smi:x/1"><type>rumble</type>'
        f"<preferredOriginID>smi:x/b</preferredOriginID>{origin('a', 9000)}{origin('b', 35)}"
        '<magnitude publicID="smi:x/m"><mag><value>-0.5</value></mag></magnitude></event>'
        '<event publicID="smi:x/2"></event></eventParameters></q:quakeml>',
    )
    assert (events.depth.tolist(), events.magnitude.tolist(), events.skipped) == ([35], [-0.5], 1)


def test_xml_that_is_cut_short():
    with pytest.raises(InputError, match="XML is damaged"):
        read("events", (CASES / "quakeml.xml").read_bytes()[:600])
