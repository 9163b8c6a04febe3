import io
import pickle
import zipfile

import numpy as np
import openpyxl
import pytest
import segyio
from hypothesis import given, settings
from hypothesis import strategies as st

from bedcore import InputError
from bedcore.files import archives
from bedcore.files.names import column_of
from bedcore.files.reading import Reading
from bedcore.files.upload import Upload
from bedcore.seismic.readers.inspection import inspect
from tests.seismic.readers.helpers import read

GRID = [[1500.5 + 700 * row + 10 * column for column in range(8)] for row in range(4)]
# (kind, header, rows, the columns that hold lengths or speeds, what must be read)
TABLES = {
    "layers": (
        "model",
        ["depth (m)", "Vp (m/s)", "Vs (m/s)"],
        [[-250.5, 1800.5, 1000], [400, 2600, 1500.5], [2200, 4100, 2400]],
        lambda model: [model.tops, model.vp[0], model.vs[0]],
        [[-250.5, 400, 2200], [1800.5, 2600, 4100], [1000, 1500.5, 2400]],
    ),
    "xzv": (
        "model",
        ["x (m)", "z (m)", "Vp (m/s)"],
        [[x, z, 1500.5 + z + x / 10] for x in (-1000, 0, 1000.5) for z in (0, 900, 1800)],
        lambda model: [model.x, model.z, model.vp[:, 0]],
        [[-1000, 0, 1000.5], [0, 900, 1800], [1400.5, 2300.5, 3200.5]],
    ),
    "grid": (
        "model",
        None,
        [["", *range(0, 8000, 1000)], *([500 * index, *row] for index, row in enumerate(GRID))],
        lambda model: [model.x[:4], model.z, model.vp[:, 1]],
        [[0, 1000, 2000, 3000], [0, 500, 1000, 1500], [row[1] for row in GRID]],
    ),
    "stations": (
        "stations",
        ["name", "x (m)", "elevation (m)"],
        [["Höhe", 1000.5, 120], ["NA", 4000, -35.5], ["007", 8000, 60]],
        lambda found: [found.plan[:, 0], found.depth, [len(name) for name in found.names]],
        [[1000.5, 4000, 8000], [-120, 35.5, -60], [4, 2, 3]],
    ),
    "events": (
        "events",
        ["x (m)", "depth (m)"],
        [[4000.5, 1800], [-300, 2100.5], [5200, 1500]],
        lambda found: [found.plan[:, 0], found.depth],
        [[4000.5, -300, 5200], [1800, 2100.5, 1500]],
    ),
}


def text(header, rows, delimiter=",", end="\n", cell=str):
    return "".join(
        delimiter.join(map(cell, row)) + end for row in ([header] if header else []) + rows
    )


def comma(value):
    return value if isinstance(value, str) else str(value).replace(".", ",")


def in_km(rows):
    return [[value if isinstance(value, str) else value / 1000 for value in row] for row in rows]


def bare(header):
    return header and [name.split()[0] for name in header]


def workbook(header, rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [["Survey notes"], [], *([header] if header else []), *rows]:
        book.active.append([None, *(value if value != "" else None for value in row)])
    book.save(content)
    return content.getvalue()


FORMS = {
    "clean": text,
    "km": lambda h, r: text(h and [name.replace("(m", "(km") for name in h], in_km(r)),
    "no units": lambda h, r: text(bare(h), r),
    "km, no units": lambda h, r: text(bare(h), in_km(r)),
    "upper case": lambda h, r: text(h and [name.upper() for name in h], r),
    "snake case": lambda h, r: text(
        h and [name.replace(" (", "_").replace("/", "_").strip(")") for name in h], r
    ),
    "units row": lambda h, r: text(
        bare(h), ([[name.partition(" ")[2] for name in h]] if h else []) + r
    ),
    "title": lambda h, r: (
        "Site survey, version 2 of 2024\n\n# checked, twice\n" + text(h, r) + "# end\n"
    ),
    "commented header": lambda h, r: ("# " if h else "") + text(h, r, " "),
    "byte-order mark": lambda h, r: text(h, r).encode("utf-8-sig"),
    "utf-16": lambda h, r: text(h, r, "\t", "\r\n").encode("utf-16"),
    "utf-16, no mark": lambda h, r: text(h, r).encode("utf-16-be"),
    "cp1252": lambda h, r: ("# Région\n" + text(h, r)).encode("cp1252"),
    "old Mac": lambda h, r: text(h, r, end="\r"),
    "tabs": lambda h, r: text(h, r, "\t"),
    "spaces": lambda h, r: text(h, r, "   "),
    "padded": lambda h, r: text(h, r, " , "),
    "semicolons": lambda h, r: "sep=;\n" + text(h, r, ";", cell=comma),
    "spaces and decimal commas": lambda h, r: text(h, r, " ", cell=comma),
    "quoted": lambda h, r: text(h, r, cell=lambda value: f'"{comma(value)}"'),
    "empty rows": lambda h, r: text(h, r, end=",\n\n,,,\n"),
    "xlsx": workbook,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_every_form_reads_as_the_clean_file(table, form):
    kind, header, rows, values, expected = TABLES[table]
    content = FORMS[form](header, rows)
    np.testing.assert_allclose(values(read(kind, content)), expected)
    assert (
        inspect(
            Upload("file", content.encode() if isinstance(content, str) else content), Reading()
        )["kind"]
        == kind
    )


@pytest.mark.parametrize("table", TABLES)
def test_no_header(table):
    kind, _, rows, values, expected = TABLES[table]
    if kind == "stations":
        with pytest.raises(InputError, match=r"elevation or depth.*vertical"):
            read(kind, text(None, rows))
    choices = {"vertical": "elevation"} if kind == "stations" else {}
    np.testing.assert_allclose(values(read(kind, text(None, rows), **choices)), expected)


@pytest.mark.parametrize(
    ("heading", "role", "unit"),
    [
        ("P-wave velocity [km s-1]", "vp", "km/s"),
        ("vp_kms", "vp", "km/s"),
        ("Vp_ms", "vp", "m/s"),
        ("S velocity (m/sec)", "vs", "m/s"),
        ("V_s", "vs", None),
        ("Vp/Vs", "vp/vs", None),
        ("DepthKm", "depth", "km"),
        ("Depth/km", "depth", "km"),
        ("Top depth in metres", "depth", "m"),
        ("Elevation (m a.s.l.)", "elevation", "m"),
        ("Lat (°N)", "latitude", None),
        ("sigma_ms", "noise", "ms"),
    ],
)
def test_column_names(heading, role, unit):
    assert column_of(heading) == (role, unit)


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        *(
            ("model", f"depth,vp\n0,1500\n500,{bad}\n900,3000", "line 3")
            for bad in ("0", "-2000", "NaN", "-999", "", "abc", "inf", "2.5")
        ),
        ("model", "0,abc\n500,2000\n900,3000", "line 1"),
        ("model", "depth,vp\n0,1500\n900,2000\n500,3000", "line 4 is out of order"),
        ("model", "depth,vp\n0,5000\n10,6000\n30,6800", "metres or kilometres.*length_unit"),
        ("model", "depth\tvp\n0\t1,500\n900\t2,250", "decimal mark or a thousands mark"),
        ("stations", "name;x (m)\nA;800\nB;1.200", "decimal mark or a thousands mark"),
        ("model", "depth,vp\n#N/A,1500\n900,2000\n1800,3000", "line 2, column 1"),
        ("stations", "name,x\nA,1000\nB,2000\nTotal,3000", "row of totals"),
        ("model", "depth,vp\n0,1,5\n900,2,5", "line 2 has more columns"),
        ("model", "depth vp vs\n0 1500 800\n900 1200\n1000 3000 1700", "line 3 has 2 columns"),
        ("model", "depth,vp (m/s)\n0,1.5\n900,2.5", "impossible in m/s"),
        ("model", "depth,vp,vs\n0,1500,900\n900,2000,2500", "line 3, which is not below Vp"),
        ("model", "depth,vp,vs\n0,1500,900\n900,2000,0\n1200,3000,1700", "fluid beneath rock"),
        ("model", "0 1800 2100\n900 2500 2300", "may not be Vs"),
        ("model", "x,z,v\n0,0,2000\n0,900,2000\n900,0,2000", "none is at x = 900, depth 900"),
        ("model", "x,z,v\n0,0,2000\n0,900,2000\n900,0,-999\n900,900,2000", "x = 900 m, depth 0 m"),
        ("model", "LAYER 0 3 0 1.7 0 2 0\nLAYER 1 x 0 2 0 2 0", "line 2"),
        ("model", "depth_km,vp\nm,m/s\n0,1500\n900,2000", "disagree"),
        ("model", "", "empty"),
        ("model", "depth,vp\n", "no rows"),
        ("model", b"\x00\x01\x02" * 99, "not text"),
        ("model", pickle.dumps([1, 2]), "not text"),
        ("stations", "name,x\nA,1000\nA,2000", "lines 2 and 3"),
        ("stations", "name,x,noise\nA,1000,20", "seconds or milliseconds"),
        ("stations", "name,x,noise\nA,1000,0", "above zero"),
        ("stations", "name,x,status\nA,1000,broken", "neither existing nor candidate"),
        ("stations", "name,lat,lon\nA,120,35", "swapped"),
        ("stations", "A 46.1 8.2\nB 46.2 8.3", "columns"),
        ("events", "x,z\n1000,-900\n2000,-1200", "count upwards"),
        ("events", "x,depth\n1000,nan", "line 2"),
        ("events", "depth,vp\n0,1500", "looks like a model"),
    ],
)
def test_faults_and_doubts_are_named(kind, content, cause):
    with pytest.raises(InputError, match=cause):
        read(kind, content)


def test_choices_settle_the_doubts():
    assert read("model", "depth,vp\n0,5000\n30,6800", length_unit="km").tops[1] == 30_000
    assert read("model", "depth\tvp\n0\t1,500\n900\t2,250", decimal="point").vp[0].tolist() == [
        1500,
        2250,
    ]
    assert read("model", "1500 0\n2500 900", columns="vp,depth").vp[0].tolist() == [1500, 2500]
    assert read("model", "depth;vp\n0;1.500,5\n1.200;2.250").tops[1] == 1200


def test_layers_lines_and_gradients(examples):
    content, depths = "depth,vp\n0,2000\n1000,3000", np.array([-50.0, 500.0, 4000.0])
    for interpolation, expected in (("layers", 2000), ("linear", 2500)):
        model = read("model", content, interpolation=interpolation)
        assert model.at(model.vp, depths) == pytest.approx([2000, expected, 3000])
    model = read("model", (examples / "model-nonlinloc.in").read_text().lower().encode("utf-16"))
    assert model.at(model.vp, np.array([600.0, 900.0])) == pytest.approx([2700, 3600])
    assert read("model", "z,vp\n0,2000\n-1000,3000").tops == pytest.approx([0, 1000])


def saved(save, *arrays, **named):
    content = io.BytesIO()
    save(content, *arrays, **named)
    return content.getvalue()


def test_numpy_files():
    grid = np.array(GRID)
    for stored in (grid, np.asfortranarray(grid), grid.astype(">f4"), grid / 1000):
        model = read("model", saved(np.save, stored), dx=25)
        assert model.vp == pytest.approx(grid) and model.z[-1] == 75
    assert "is a guess" in inspect(Upload("m.npy", saved(np.save, grid)), Reading())["warnings"][0]
    with pytest.raises(InputError, match="transposed"):
        read("model", saved(np.save, grid.T))
    model = read(
        "model", saved(np.savez, Vp=grid.T[:, ::-1], x=np.arange(8) - 3.0, z=np.arange(4)[::-1] / 2)
    )
    assert model.vp == pytest.approx(grid) and (model.x[0], model.z[-1]) == (-3000, 1500)
    with pytest.raises(InputError, match="never loaded"):
        read("model", saved(np.save, np.array([{"vp": 1}], object)))
    with pytest.raises(InputError, match="cut short"):
        read("model", saved(np.save, grid)[:-9])


@pytest.mark.parametrize(
    ("interval", "spacing", "expected"),
    [(40_000, 50, (350, 120)), (40_000, 0, (280, 120)), (0, 0, (70, 30))],
)
def test_segy_with_a_40_m_step_or_zeroed_headers(tmp_path, interval, spacing, expected):
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 1, range(4), 8
    with segyio.create(tmp_path / "m.sgy", spec) as file:
        file.bin[segyio.BinField.Interval] = int(np.array(interval).astype(np.int16))
        for index, trace in enumerate(np.array(GRID, np.float32).T.copy()):
            file.trace[index], file.header[index] = (
                trace,
                {segyio.TraceField.CDP_X: index * spacing},
            )
    upload = Upload.read(tmp_path / "m.sgy")
    model = read("model", upload.content)
    assert (model.x[-1], model.z[-1]) == expected and model.vp == pytest.approx(np.array(GRID))
    assert bool(inspect(upload, Reading())["warnings"]) == (not spacing)


@pytest.mark.parametrize("edition", [0, 1])
@pytest.mark.slow
def test_both_real_segy_files(cli, marmousi_files, edition):
    found = cli("inspect", marmousi_files[edition])
    assert [found[key] for key in ("vp_min", "vp_max", "z_min", "z_max")] == pytest.approx(
        [1028, 4700, 0, 3500], abs=0.5
    )


def test_every_example_is_recognised(cli, examples):
    for path in examples.iterdir():
        found = cli("inspect", path)
        assert found["kind"] == path.stem.split("-")[0] and not found["warnings"]


def test_the_unpacked_size_is_limited(monkeypatch):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("vp.npy", bytes(200_000))
    monkeypatch.setattr(archives, "MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacked size"):
        inspect(Upload("model.npz", content.getvalue()), Reading())


@settings(max_examples=400)
@given(st.sampled_from(list(TABLES)), st.sampled_from(list(FORMS)[:-1]), st.data())
def test_damage_never_gives_a_traceback(table, form, data):
    content = FORMS[form](*TABLES[table][1:3])
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 12))] = data.draw(
            st.sampled_from(
                [b"", b",", b"\n", b'"', b"nan", b" ", b"-", b"#", b"1e999", b"\xff", b"0"]
            )
        )
    try:
        found = inspect(Upload("file", bytes(content)), Reading())
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite([value for value in found.values() if isinstance(value, float)]).all()
