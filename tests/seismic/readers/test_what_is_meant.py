"""Rows that are no earthquakes or no measurements are left out and counted, and several lists are
read as one.
"""

import io
import zipfile

import numpy as np
import obspy
import openpyxl
import pytest

import bedcore
from bedcore.files.reading import QuestionError
from tests.seismic.readers.helpers import found_in, read

RANDOM = np.random.default_rng(0)
ROWS = [
    f"{a:.4f},{b:.4f},{c:.2f}" for a, b, c in RANDOM.normal((-41, 25, 5), (0.01, 0.01, 1), (100, 3))
]
HEAD = "lat,lon,depth_km"
STATIONS = [f"S{n},{1000 * n},{300 * (n % 3)},{100 + n}" for n in range(10)]


def table(head, rows):
    return "\n".join([head, *rows, ""])


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(content := io.BytesIO())
    return content.getvalue()


def network(folder, part, content, name="file.csv", **choices):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return bedcore.network(
        **{part: path}, read={f"{part}.{key}": value for key, value in choices.items()}
    )


def typed(kind, form):
    """Two earthquakes at 1 and 2 km, and one event of this `kind` at 3 km."""
    kinds = dict(enumerate(["earthquake", "earthquake", kind], start=1))
    if form == "fdsn":
        rows = [f"e{km}|2020-01-01T00:00:00|-41|25|{km}|{each}" for km, each in kinds.items()]
        return table("#EventID|Time|Latitude|Longitude|Depth/km|EventType", rows)
    if form != "quakeml":
        return table(f"{HEAD},{form}", [f"-41,25,{km},{each}" for km, each in kinds.items()])
    origins = [
        obspy.core.event.Origin(time=0, latitude=-41, longitude=25, depth=1000 * km) for km in kinds
    ]
    events = [obspy.core.event.Event(origins=[each], event_type="earthquake") for each in origins]
    events[2].event_type = "crash"
    obspy.Catalog(events).write(content := io.BytesIO(), "QUAKEML")
    return content.getvalue().replace(b">crash<", f">{kind}<".encode())


@pytest.mark.parametrize("form", ["type", "Event class", "fdsn", "quakeml"])
def test_only_earthquakes_draw_stations(form):
    for kind in (
        "quarry blast",
        "outside of network interest",
        "not_locatable",
        "sonic boom",
        "landslide",
        "px",
    ):
        content = typed(kind, form)
        assert read("events", content).depth.tolist() == [1000, 2000]
        assert "1 of the 3 events" in str(found_in(content)["warnings"])
        assert len(read("events", content, blasts="keep", other_types="keep").depth) == 3
    for kind in (
        "induced or triggered event",
        "rock burst",
        "other event",
        "not reported",
        "volcano-tectonic",
    ):
        assert len(read("events", typed(kind, form)).depth) == 3


def test_a_catalogue_of_one_sort_is_meant_and_a_mixed_one_is_asked_about(tmp_path):
    for kind in ("quarry blast", "ice quake"):
        assert (
            len(read("events", table(f"{HEAD},type", [f"{row},{kind}" for row in ROWS])).depth)
            == 100
        )
    mixed = table(
        f"{HEAD},type",
        [f"{row},{'ice quake' if n > 9 else 'earthquake'}" for n, row in enumerate(ROWS)],
    )
    with pytest.raises(QuestionError, match=r"90 of the 100.*other_types to keep or skip"):
        network(tmp_path, "events", mixed)
    assert len(read("events", mixed, other_types="skip").depth) == 10


@pytest.mark.parametrize("head", [HEAD, "lat,lon,depth"])
@pytest.mark.parametrize(
    "row",
    [
        "-41,25,999",
        "-41,25,9999",
        "-41,25,99.9",
        "-41,25,-99",
        "-41,25,450",
        "-41,-25,5",
        "99.99,999.9,5",
        "-38,25,5",
    ],
)
def test_fillers_and_wild_values_are_left_out_by_line(head, row):
    content = table(head, [*ROWS[:50], *[row] * 3, *ROWS[50:]])
    assert np.array_equal(read("events", content).depth, read("events", table(head, ROWS)).depth)
    assert "line 52, 53, 54" in str(found_in(content)["warnings"])


def test_a_long_tail_a_second_swarm_and_a_slab_are_kept():
    tail = [f"-41,25,{depth:.2f}" for depth in np.random.default_rng(1).lognormal(1.5, 1, 300)]
    for extra in (tail, ["-41.4,25,5"] * 3, ["-39,25,5"] * 20, ["-41,25,150"] * 20):
        assert len(read("events", table(HEAD, [*ROWS, *extra])).depth) == 100 + len(extra)


def test_fixed_depths_get_the_spread_of_the_measured_ones(tmp_path):
    content = table(HEAD, [*ROWS, *(row.rpartition(",")[0] + ",10" for row in ROWS)])
    depths = [
        network(tmp_path, "events", content, **each).parameters(1024, 0)[:, 2]
        for each in ({}, {"checks": "skip"})
    ]
    assert np.mean(depths, axis=1) == pytest.approx([5000, 7500], abs=250)


@pytest.mark.parametrize(
    ("pack", "name", "suffix"), [(zipped, "all.zip", ".csv"), (workbook, "all.xlsx", "")]
)
def test_several_lists_are_read_as_one(pack, name, suffix):
    turned = [",".join([*row.split(",")[::-1], "ok"]) for row in ROWS[60:]]
    lists = {
        "About": "Kept by the observatory",
        "2021": table(HEAD, ROWS[:60]),
        "2022": table("depth_km,lon,lat,remark", turned),
        "2023": HEAD,
        "north": table("station,x_m,y_m,elevation_m", STATIONS[:7]),
        "south": table("station,x_m,y_m,elevation_m", STATIONS[5:]),
    }
    content = pack({key + suffix: text for key, text in lists.items()})
    whole = read("events", table(HEAD, ROWS))
    assert np.array_equal(read("events", content, name).plan, whole.plan)
    assert read("stations", content, name).names == [f"S{n}" for n in range(10)]
    one = {"member": "2022.csv"} if suffix else {"sheet": "2022"}
    assert np.array_equal(read("events", content, name, **one).depth, whole.depth[60:])


def test_years_that_overlap_count_once_and_a_fault_names_its_file():
    years = {"a.csv": table(HEAD, ROWS[:60]), "b.csv": table(HEAD, ROWS[50:])}
    assert len(read("events", zipped(years)).depth) == 100
    with pytest.raises(bedcore.InputError, match=r"line 4 of 'c\.csv', column 3"):
        read(
            "events", zipped(years | {"c.csv": table(HEAD, [*ROWS[:2], "-41,25,deep", *ROWS[2:9]])})
        )


@pytest.mark.parametrize(
    ("part", "files"),
    [
        ("events", {"raw.csv": table(HEAD, ROWS), "relocated.csv": table(HEAD, ROWS[:50])}),
        ("events", {"a.csv": table(HEAD, ROWS), "b.csv": table("lat,lon,depth_m", ROWS[:50])}),
        (
            "stations",
            {
                "now.csv": table("station,x_m,y_m,elev_m", STATIONS[:7]),
                "planned.csv": table("station,x_m,y_m,elev_m", STATIONS[7:]),
            },
        ),
        (
            "model",
            {"a.csv": "depth_m,vp\n0,3000\n900,4000\n", "b.csv": "depth_m,vp\n0,3500\n900,4500\n"},
        ),
    ],
)
def test_lists_that_may_not_belong_together_are_asked_about(part, files, tmp_path):
    (path := tmp_path / "all.zip").write_bytes(zipped(files))
    given = {part: path, "gaussians": [] if part == "events" else [(0, 0, 3000, 500, 500)]}
    with pytest.raises(QuestionError) as asked:
        bedcore.network(**given)
    assert asked.value.part == part and set(files) <= set(asked.value.answers)
    for answer in asked.value.answers:
        bedcore.network(**given, read={f"{part}.member": answer})


@pytest.mark.parametrize(
    ("part", "content", "cause"),
    [
        ("stations", table("name,x_m,y_m,elev_m", [*STATIONS, "X,0,900,9999"]), "line 12"),
        ("stations", table("name,x_m,y_m,elev_m", [*STATIONS, "X,0,-9999,100"]), "line 12"),
        (
            "stations",
            table("name,x_m,y_m,e,noise_ms", [*(f"{row},20" for row in STATIONS), "X,0,900,0,999"]),
            "line 12",
        ),
        ("stations", "name,lat,lon,z\nA,-41,25,1200\nB,-41.1,25,900\n", "elevation or depth"),
        ("stations", "name,x_m,y_m,zone\nA,730000,4000000,10\nB,270000,4000000,11\n", "one system"),
        ("candidates", "name,x_m,y_m,status\nA,0,0,possible\nB,900,0,refused\n", "'refused'"),
        (
            "events",
            table(HEAD, [f"{row.rpartition(',')[0]},{n / 50 - 2.1}" for n, row in enumerate(ROWS)]),
            "above the ground",
        ),
    ],
)
def test_what_looks_wrong_is_asked_about_and_each_answer_is_taken(part, content, cause, tmp_path):
    with pytest.raises(QuestionError, match=cause) as asked:
        network(tmp_path, part, content)
    assert asked.value.part == part and asked.value.answers
    for choices in asked.value.answers.values():
        network(tmp_path, part, content, **choices)


def test_the_ground_is_raised_over_a_volcanos_events(tmp_path):
    content = table(HEAD, [f"{row.rpartition(',')[0]},{n / 25 - 2}" for n, row in enumerate(ROWS)])
    assert network(tmp_path, "events", content).parameters(1024, 0)[:, 2].mean() == pytest.approx(
        0, abs=200
    )


def test_the_sheets_of_a_workbook_of_routes_are_asked_about(tmp_path):
    content = workbook(
        {name: f"route,x_m,y_m\n{name},0,{y}\n{name},900,{y}" for name, y in (("a", 0), ("b", 900))}
    )
    with pytest.raises(QuestionError, match="sheet to a or b"):
        network(tmp_path, "fibre", content, "routes.xlsx")
    assert len(network(tmp_path, "fibre", content, "routes.xlsx", sheet="*").existing) == 2


def test_a_filler_among_velocities_is_named():
    assert "at line 3, which seems" in str(
        found_in("depth_m,vp\n0,3000\n500,9999\n900,4000\n")["warnings"]
    )


def test_infrasound_picks_nothing():
    content = (
        "name,x_m,y_m,type\nA,0,0,seismometer\nB,900,0,infrasound array\n"
        "C,0,900,seismic+infrasound\n"
    )
    assert read("stations", content).names == ["A", "C"]


def test_a_grid_with_no_size_is_asked_about(tmp_path):
    np.save(path := tmp_path / "vp.npy", np.linspace(2000, 4000, 20)[:, None] * np.ones(30))
    with pytest.raises(QuestionError, match="dx"):
        bedcore.site(path)
    assert bedcore.site(path, read={"model.dx": 100}).section.vp.box.right == 2900
