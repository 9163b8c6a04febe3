import numpy as np
import pytest

from bedcore import InputError
from tests.seismic.readers.helpers import CASES, found_in, read

CHANNELS = (CASES / "fdsn-vault.txt").read_text().splitlines()[0]


def channel(
    station, elevation, depth=0, code="HHZ", start="2015-01-01T00:00:00", end="", network="ZZ"
):
    return (
        f'{network}|{station}||{code}|47.2|11.4|{elevation}|{depth}|0|-90|A 5" '
        f"sensor|6e8|1|M/S|100|{start}|{end}"
    )


def depths(stations):
    return dict(zip(stations.names, stations.depth.tolist(), strict=True))


def test_channels_and_epochs_make_one_station():
    rows = [
        channel("MOVED", 500, end="2019-01-01T00:00:00"),
        channel("MOVED", 520, start="2019-01-01T00:00:00", end="2599-12-31T23:59:59"),
        channel("HOLE", 700, code="HNZ"),
        channel("HOLE", 400, 300, "EHZ"),
        channel("HOLE", 300, 400, "LKD"),
        channel("GONE", 900, end="2001-05-05T00:00:00"),
        channel("GONE", 900, code="HHN", end="2001-05-05T00:00:00"),
        channel("TWIN", 10),
        channel("TWIN", 20, network="YY"),
    ]
    stations = read("stations", content := "\n".join([CHANNELS, *rows]))
    assert depths(stations) == {"MOVED": -520, "HOLE": -400, "ZZ.TWIN": -10, "YY.TWIN": -20}
    assert stations.closed == 1 and stations.ground[1] == -700
    assert depths(read("stations", content, closed_before="2000-01-01"))["GONE"] == -900
    assert depths(read("stations", content, elevation_of="ground"))["HOLE"] == -100


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_channel_text_saved_from_a_spreadsheet_keeps_its_meaning(delimiter):
    found = found_in((CASES / "fdsn-borehole.txt").read_text().replace("|", delimiter))
    assert (found["format"], found["z_max"]) == ("fdsn-channels", 360)


def test_fdsn_station_text():
    found = found_in(
        "#Network | Station | Latitude | Longitude | Elevation | SiteName | StartTime | EndTime\n"
        "ZZ|A|47.2|11.4|3.0|Harbour, north pier; 2 m|2001-01-01T00:00:00|\n"
        "ZZ|B|47.3|11.5|5.5|Dune | east|2001-01-01T00:00:00|\n"
        "ZZ|C|47.4|11.6|8.0|Lost|2001-01-01T00:00:00|2002-01-01T00:00:00\n"
    )
    assert [found[key] for key in ("format", "count", "closed", "z_min")] == [
        "fdsn-stations",
        2,
        1,
        -5.5,
    ]


@pytest.mark.parametrize(
    "day",
    [
        "2009-03-04",
        "2009/03/04",
        "04.03.2009",
        "3/4/2009",
        "4 Mar 2009",
        "2009063",
        "20090304",
        "2009",
        "39876",
    ],
)
def test_closed_stations_are_left_out_and_counted(day):
    found = found_in(
        f"sta,lat,lon,elev,offdate\nA,47.2,11.4,640,\nB,47.3,11.5,915,{day}\n"
        "C,47.4,11.6,700,2599-12-31"
    )
    assert (found["kind"], found["count"], found["closed"]) == ("stations", 2, 1)


@pytest.mark.parametrize(
    "content",
    [
        "station,lat,lon,elevation,date\nA,47.2,11.4,640,2020-01-15\nB,47.3,11.5,915,2020-02-15",
        "code,lat,lon,elevation,depth,starttime\nA,47.2,11.4,640,0,2020-01-15T10:00\n"
        "B,47.3,11.5,915,0,2020-02-15",
        "lat,lon,elevation,installed\n47.2,11.4,640,2020-01-15\n47.3,11.5,915,2020-02-15",
        "A 47.2 111.4 640 2020-01-15\nB 47.3 111.5 915 2020-02-15",
    ],
)
def test_a_date_does_not_make_events(content):
    found = found_in(content)
    assert (found["kind"], found["z_min"], found["z_max"]) == ("stations", -915, -640)


def test_stationxml_with_channels():
    def place(elevation):
        return (
            "<Latitude>47.2</Latitude><Longitude>11.4</Longitude>"
            f"<Elevation>{elevation}</Elevation>"
        )

    stations = read(
        "stations",
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" '
        'schemaVersion="1.1"><Source>x</Source>'
        '<Created>2020-01-01T00:00:00</Created><Network code="ZZ">'
        f'<Station code="HOLE">{place(640)}<Site><Name>a</Name></Site>'
        '<Channel code="HHZ" '
        f'locationCode="">{place(-360)}<Depth>1000</Depth><Response/></Channel></Station>'
        '<Station code="GONE" '
        f'endDate="2003-01-01T00:00:00Z">{place(9)}<Site><Name>b</Name></Site></Station>'
        "</Network></FDSNStationXML>",
    )
    assert (depths(stations), stations.ground.tolist(), stations.closed) == (
        {"HOLE": 360},
        [-640],
        1,
    )


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.in", "GTSRCE A LATLON -33.5 -70.25 0.1 0.7"),
        ("a.in", "GTSRCE A LATLONDM 33 30.0 S 70 15.0 W 0.1 0.7"),
        ("a.in", "LAYER 0 4 0 2 0 2.7 0\nGTSRCE A LATLONDS 33 30 0 S 70 14 60 W 0 0.6 # hut"),
        ("a.sta", "(a4,f7.4,a1,1x,f8.4,a1,1x,i4)\nA   33.5000S  70.2500W  600 1   1  0.00   0.00"),
        ("station.dat", "A -33.50 -70.25 600"),
        ("a.csv", "name,lat,lon,elevation\nA,33.5°S,70.25 W,0.6 km"),
        ("a.csv", "name,lat (°S),lon (°W),elevation\nA,33.5,70.25,600"),
    ],
)
def test_south_and_west(name, content):
    stations = read("stations", content, name)
    assert [*stations.plan[0], *stations.depth] == pytest.approx([-70.25, -33.5, -600])


def test_gtsrce_in_xyz():
    stations = read("stations", "GTSRCE A XYZ 1.5 -2 0.3 0.1")
    assert [*stations.plan[0], *stations.depth] == pytest.approx(
        [1500, -2000, 200]
    ) and not stations.geographic


def test_a_national_list():
    places = np.random.default_rng(0).uniform((30, -120), (48, -75), (6000, 2))
    rows = (
        f"N{row % 7},S{row // 2},{north:.4f},{east:.4f},500"
        for row, (north, east) in enumerate(places)
    )
    stations = read("stations", "net,sta,lat,lon,elev\n" + "\n".join(rows))
    assert len(set(stations.names)) == 6000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("sta,lat,lon,end\nA,47,11,2001-01-01", "all its 1 stations have closed"),
        ("sta,lat,lon,end\nA,47,11,\nB,48,11,someday", "line 3.*does not tell whether"),
        (f"{CHANNELS}\nZZ|A|00|HHZ|47.2", "line 2 is cut short"),
        ("GTSRCE A LATLON 47 11 0 0\nGTSRCE B XYZ 1 2 0 0", "XYZ and others LATLON"),
        ((CASES / "quakeml.xml").read_text(), "holds events .quakeml., not stations"),
        ("<html><body>Error 404</body></html>", "web page"),
    ],
)
def test_faults_are_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read("stations", content)


@pytest.mark.parametrize(
    "content",
    [
        "name;lat;lon\nA;47.213;11.402",
        "name\tlat\tlon\nA\t47,213\t11,402",
        "name,lat,lon\n,-,-\nA,47.213,11.402",
        "name lat lon\n---- --- ---\nA 47.213 11.402",
    ],
)
def test_what_needs_no_question(content):
    assert read("stations", content).plan.tolist() == [[11.402, 47.213]]


@pytest.mark.parametrize("encoding", ["gbk", "shift_jis", "utf-16"])
def test_xml_in_a_declared_encoding(encoding):
    body = (
        (CASES / "stationxml.xml")
        .read_text()
        .rpartition("?>")[2]
        .replace('code="ALDR"', 'code="山"')
    )
    assert (
        read(
            "stations", f'<?xml version="1.0" encoding="{encoding}"?>{body}'.encode(encoding)
        ).names[0]
        == "山"
    )
