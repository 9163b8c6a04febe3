"""A user's tables of sites and of samples, as people save them: read as the clean one, or refused
by their cause.
"""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import bedcore
from bedcore.own.samples import Samples
from bedcore.own.tables import Asked

ASKED = Asked.by([lambda x, y, mass, height=0.0: 0], {})
CLEAN = {"x": [0, 300.5], "y": [0, 400], "height": [410, 1385]}
FRAME = pd.DataFrame({"name": ["Hütte", "007"], **CLEAN})


def saved(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "table.csv").write_text(text, encoding)
    return path


def assert_is_clean(sites):
    sites = sites.offering(ASKED)
    assert {
        name: values.tolist() for name, values in sites.keywords(sites.candidates).items()
    } == CLEAN
    assert [sites.position(name) for name in FRAME["name"]] == [(0, 0), (300.5, 400)]
    return " ".join(sites.notes)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,x,y,height\nHütte,0,0,410,\n007,300.5,400,1385,\n", ""),
        ("name;x;y;height\nHütte;0;0;410\n\n;;;\n007;300,5;400;1.385\n", ""),
        ("NAME\tX (m)\tY (m)\tHeight [m]\nHütte\t0\t0\t410\n007\t300.5\t400\t1385\n", ""),
        (
            "My sites\n# by GPS\nstation,easting,northing,height_m\nHütte,0,0,410\n"
            "007,300.5,400,1385\n",
            "",
        ),
        ("name,x,y,height\n,(m),(m),-\nHütte,0,0,410\n007,300.5,400,1385\n", ""),
        (FRAME.to_csv(), ""),
        (
            FRAME.assign(remarks=["wet, cold", ""], age=[3, None]).to_csv(),
            "left out: 'remarks', 'age'",
        ),
        (FRAME.to_csv(index=False) + "Total,300.5,400,1795\n", "'Total' sums up the others"),
    ],
)
def test_sites_as_people_save_them(tmp_path, text, said):
    notes = assert_is_clean(bedcore.Sites(saved(tmp_path, text, "cp1252")))
    assert said in notes and bool(said) == bool(notes)


def test_sites_in_a_workbook_and_in_memory(tmp_path):
    FRAME.to_excel(tmp_path / "sites.xlsx")
    FRAME.to_csv(tmp_path / "sites.csv.gz")
    shouted = FRAME.rename(columns=str.upper)
    forms = [
        FRAME.set_index("name"),
        FRAME.astype(str),
        FRAME.to_records(index=False),
        shouted.to_dict("records"),
    ]
    for given in (
        tmp_path / "sites.xlsx",
        tmp_path / "sites.csv.gz",
        shouted.to_dict("list"),
        *forms,
    ):
        assert not assert_is_clean(bedcore.Sites(given))


def test_names_stay_as_typed(tmp_path):
    sites = bedcore.Sites(saved(tmp_path, "name,x\nNA,1\nNone,2\n007,3\n"))
    assert [sites.position(name) for name in ("NA", "None", "007")] == [1, 2, 3]
    assert bedcore.Sites({"X": (0, 1), "Y": (2, 3)}).position("Y") == (2, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x\nA,1,5\nB,2,7", "line 2 has more columns than the header"),
        ("name;x\nA;1;5\nB;2;7", "column 3 has no heading"),
        ("name,x,height\nA,0,1\nB,1,\nC,2,0", "line 3, height is empty"),
        ("name,x,height\nA,0,\nB,1,", "line 2, height is empty"),
        ('name,x,height\nA,0,950\nB,4,"2,000"', 'line 3, height: 2,000 may.*decimal="point"'),
        ("name,x,y,x,y\nA,0,1,2,3\nB,4,5,6,7", "two columns could be x"),
        ("x,Height,HEIGHT\n0,1,2\n4,5,6", "two columns could be height"),
        ("x,heigth\n0,1\n4,5", "nothing takes the column heigth"),
        ("x,noise\n0,1\n4,5", "noise=lambda noise: noise"),
        ("x (km),y (m)\n0,1\n4,5", "x is in km, and y in m"),
        ("x,height\n0,1 km\n4,500 m", "'height' hold units"),
        ("0,1\n4,5", "no headings"),
    ],
)
def test_a_faulty_table_of_sites_is_refused(tmp_path, text, message):
    with pytest.raises(bedcore.InputError, match=message):
        bedcore.Sites(saved(tmp_path, text)).offering(ASKED)


def test_an_option_settles_a_doubt(tmp_path):
    path = saved(tmp_path, 'name,x\nA,950\nB,"2,000"')
    assert bedcore.Sites(path, decimal="point").candidates.tolist() == [950, 2000]
    assert bedcore.Sites(path, decimal="comma").candidates.tolist() == [2, 950]


def test_durations_are_seconds_and_dates_are_refused():
    hours = [timedelta(hours=1), timedelta(hours=2)]
    for given in (
        hours,
        np.array([1, 2], "m8[h]"),
        {"x": hours},
        pd.to_timedelta(hours),
        dict(enumerate(hours)),
    ):
        sites = bedcore.Sites(given).in_unit("")
        assert sites.candidates.tolist() == [3600, 7200] and sites.unit == "s"
    with pytest.raises(bedcore.InputError, match="is in s, but x is in h"):
        bedcore.Sites(hours).in_unit("h")
    for given in (pd.date_range("2020", periods=2), [1j, 2j], np.ma.masked_equal([1.0, 2.0], 1)):
        with pytest.raises(bedcore.InputError, match="row 1, x"):
            bedcore.Sites(given)


def test_samples_as_people_save_them(tmp_path):
    rows = np.random.default_rng(0).normal(size=(40, 2)).round(4)
    frame = pd.DataFrame(rows, columns=["m", "tilt"])
    np.savetxt(tmp_path / "spaces.txt", rows, header="m tilt")
    np.savetxt(tmp_path / "commas.txt", rows, header="m tilt", delimiter=",")
    frame.to_csv(tmp_path / "index.csv")
    frame.rename(columns=str.upper).to_csv(
        tmp_path / "german.csv", sep=";", decimal=",", index=False
    )
    stan = (
        frame.assign(lp__=rows[:, 0] ** 2, chain=1)
        .to_csv(index=False)
        .replace("\n", "\n# Adapted\n", 1)
    )
    saved(tmp_path, f"# model = mine\n{stan}# Elapsed: 3 s\n")
    for path in tmp_path.iterdir():
        found = Samples(path).parameters(Asked.by([lambda x, m, tilt: 0], {}))
        assert found.names == ("m", "tilt") and found.rows == pytest.approx(rows), path.name
        assert ("'lp__', 'chain'" in str(found.notes)) == (path.name == "table.csv")
    with pytest.raises(bedcore.InputError, match="seems to weight the rows"):
        Samples(frame.assign(weight=rows[:, 0] ** 2)).parameters(Asked.by([lambda m: 0], {}))
