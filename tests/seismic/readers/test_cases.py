"""The made-up files in `cases`, against the values in its expected.json, and public files against
pandas.
"""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bedcore import InputError
from tests.seismic.readers.helpers import CASES, found_in, read_case

EXPECTED = json.loads((CASES / "expected.json").read_text())
REMARKS = ("why", "also", "design", "companion_of", "depths_m", "z_max_at_least")
# Each of these is asked about, and is then read with this answer.
ANSWERS = {
    "stations-km-elevation.csv": "depth_unit=km",
    "cube.sgy": "line=11",
    "formula.xlsx": "formulas=skip",
}
TEXTS = [name for name in EXPECTED if not name.endswith((".sgy", ".xlsx"))]


def choices(name):
    return dict([ANSWERS[name].split("=")]) if name in ANSWERS else {}


def values(found):
    return {key: value for key, value in found.items() if key not in ("assumptions", "warnings")}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_has_its_values(cli, name):
    options = []
    if name in ANSWERS:
        assert f"option {next(iter(choices(name)))} to" in cli(
            "inspect", CASES / name, refused=True
        )
        options = ["--read", ANSWERS[name]]
    found = cli("inspect", CASES / name, *options)
    expected = {"kind": "model"} | {
        key: value for key, value in EXPECTED[name].items() if key not in REMARKS
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-3)
    if least := EXPECTED[name].get("z_max_at_least"):
        assert found["z_max"] >= least
    if depths := EXPECTED[name].get("depths_m"):
        stations = read_case("stations", name)
        assert dict(zip(stations.names, stations.depth, strict=True)) == pytest.approx(depths)


SAVED_AGAIN = {
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "empty lines at the end": lambda text: (text + "\n\n  \n").encode(),
}


@pytest.mark.parametrize("name", TEXTS)
def test_an_editor_changes_nothing(name):
    text = (CASES / name).read_text()
    clean = values(found_in(text, name, **choices(name)))
    for save in SAVED_AGAIN.values():
        assert values(found_in(save(text), name, **choices(name))) == clean


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "hypodd-station.dat"])
def test_a_format_is_known_whatever_the_files_name(name):
    content = (CASES / name).read_bytes()
    assert values(found_in(content, "download", **choices(name))) == values(
        found_in(content, name, **choices(name))
    )


@pytest.mark.parametrize("name", ["nll-vs0.in", "nll-vs-1.in", "nll-dummy.in"])
def test_locmeth_overrides_the_vs_column(name):
    assert read_case("model", name).vs[0] == pytest.approx(np.array([4000, 6000, 6300]) / 1.68)


def test_a_negative_ratio_in_locmeth_leaves_the_vs_column():
    found = found_in((CASES / "nll-dummy.in").read_text().replace("1.68", "-1.0"))
    assert found["vs_min"] == found["vs_max"] == 1000


def test_the_first_gradient_continues_upwards():
    model = read_case("model", "nll-grad.in")
    assert model.at(model.vp, np.array([-2000.0, 2000.0])) == pytest.approx([2000, 4000])
    assert model.at(model.vs, np.array([-2000.0])) == pytest.approx([1100])
    assert model.at(model.vp, np.array([-9000.0])) > 0


def test_arc_seconds_and_a_cube():
    assert np.ptp(read_case("model", "arcsec.sgy").x) == pytest.approx(2500, rel=0.01)
    with pytest.raises(InputError, match="cube of 21 lines of up to 21 traces"):
        read_case("model", "cube.sgy")
    assert read_case("model", "cube.sgy", line=3).vp.shape[1] == 21


def test_a_formula_with_no_stored_value_is_named():
    with pytest.raises(InputError, match="column 3 is a formula with no stored value"):
        read_case("model", "formula.xlsx")


@pytest.mark.parametrize("name", ["hidden.xlsx", "styled-empty-first.xlsx"])
def test_the_first_visible_sheet_with_values_is_read(name):
    second = pd.read_excel(CASES / name, sheet_name=1)
    assert read_case("model", name).vp[0].tolist() == second.iloc[:, 1].tolist()


@pytest.mark.parametrize(
    ("name", "format", "heights", "to_depth"),
    [
        ("geysers/events.csv", "usgs-csv", "depth", 1000),
        ("st-helens/events_1980.csv", "table", "depth_m", 1),
        ("st-helens/stations_2021.csv", "table", "elevation_m", -1),
    ],
)
def test_public_lists(cli, real_data, name, format, heights, to_depth):
    table, found = pd.read_csv(real_data(name)), cli("inspect", real_data(name))
    kind = re.search("events|stations", name)[0]
    assert (found["kind"], found["format"], found["count"]) == (kind, format, len(table))
    for key, column in (
        ("lat", table.latitude),
        ("lon", table.longitude),
        ("z", table[heights] * to_depth),
    ):
        assert (found[f"{key}_min"], found[f"{key}_max"]) == pytest.approx(
            (column.min(), column.max())
        )


def test_a_public_model(cli, real_data):
    path = real_data("st-helens/velocity_generic_stratovolcano.csv")
    found = cli("inspect", path)
    assert [found["z_max"], found["vp_max"]] == pytest.approx(
        1000 * pd.read_csv(path).max().to_numpy()
    )


def test_obspy_is_imported_only_for_xml():
    script = (
        "import sys; from bedcore.cli import main\n"
        "for path in sys.argv[1:]: main(['inspect', path]); print('imported', 'obspy' in "
        "sys.modules)"
    )
    paths = [CASES / name for name in ("fdsn-vault.txt", "deep-catalogue.csv", "quakeml.xml")]
    out = subprocess.run(
        [sys.executable, "-c", script, *paths], capture_output=True, text=True, check=True
    ).stdout
    assert re.findall(r"imported (\w+)", out) == ["False", "False", "True"]


DAMAGE = [
    b"",
    b",",
    b"|",
    b"\n",
    b'"',
    b"nan",
    b" ",
    b"-",
    b"#",
    b"1e999",
    b"\xff",
    b"0",
    b"<",
    b"\0\0",
    b"inf",
]


@settings(max_examples=1200)
@given(st.sampled_from(list(EXPECTED)), st.data())
def test_damage_never_gives_a_traceback(name, data):
    content = bytearray((CASES / name).read_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        piece = data.draw(st.sampled_from(DAMAGE))
        if name.endswith(".sgy"):  # Within the headers, and keeping the traces in step.
            at, size = data.draw(st.integers(3200, 3840)), len(piece)
        else:
            at, size = data.draw(st.integers(0, len(content))), data.draw(st.integers(0, 12))
        content[at : at + size] = piece
    try:
        found = found_in(bytes(content), name, **choices(name))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        json.dumps(found, allow_nan=False)
