"""What `from_arrays` and `eig_from_pairs` are given is used, or refused."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bedcore
from bedcore.own.tabulated import Tabulated
from tests.conftest import ROOT

M = np.random.default_rng(0).permutation(stats.norm.ppf((np.arange(4096) + 0.5) / 4096))
TWO = np.outer(M, [1, 3])
DAYS = np.array(["2020-01-01", "2020-01-03"], "datetime64[D]")
RAMP = np.outer(np.linspace(-1, 1, 1024), [1, 2, 3])


def gain(signal_to_noise):
    return pytest.approx(0.5 * np.log1p(signal_to_noise**2), abs=0.015)


@pytest.mark.parametrize("unit", [1, 1e-14])
def test_the_noise_option_replaces_one_number_and_multiplies_a_list(unit):
    assert bedcore.eig(
        bedcore.from_arrays(unit * M, 0.25 * unit), [0], noise=0.5 * unit
    ).eig == gain(2)
    assert bedcore.eig(
        bedcore.from_arrays(unit * TWO, [9 * unit, 0.5 * unit]), [1], noise=2
    ).eig == gain(3)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"data": TWO + 1j}, "complex"),
        ({"data": np.ma.masked_greater(TWO, 9)}, "masked"),
        ({"data": list(np.ma.masked_greater(TWO, 9))}, "masked"),
        ({"data": pd.DataFrame({"a": M, "b": "granite"})}, "row 0, column 1 is 'granite'"),
        ({"data": pd.DataFrame({"a": M, "b": pd.Timestamp("2020")})}, "dates"),
        (
            {"data": pd.DataFrame({"a": M, "b": pd.array([None] * len(M), "Float64")})},
            "row 0, column 1",
        ),
        ({"data": [[1, 2], [3]]}, "one length"),
        ({"data": np.zeros(99, [("a", float)])}, "named fields"),
        ({"noise": [[4, 1], [1, 4]]}, "covariance"),
        ({"noise": np.abs(TWO)}, "differ between samples"),
        ({"noise": [1, 2, 3]}, "2 columns"),
        ({"noise": np.True_}, "noise must be"),
        ({"noise": np.complex128(1 + 1j)}, "noise must be"),
        ({"noise": [1, 1j]}, "real"),
        ({"noise": np.ma.array([1, 1], mask=[0, 1])}, "masked"),
        ({"positions": [[0, 5], [1, 7]]}, "map"),
        ({"positions": DAYS}, "dates"),
        ({"positions": DAYS - DAYS[0]}, "durations"),
        ({"positions": [False, True]}, "real numbers"),
        ({"positions": [4, 4]}, "repeats 4"),
        ({"target": M + 1j * M}, "one real number"),
        ({"target": ["sand", None] * 2048}, "target must hold numbers"),
        ({"data": pd.DataFrame(TWO), "target": pd.Series(M).sort_values()}, "another order"),
        (
            {"data": pd.DataFrame(TWO, columns=["a", "b"]), "noise": pd.Series({"b": 1, "a": 2})},
            "another order",
        ),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(given, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.from_arrays(**{"data": TWO, "noise": 1} | given)


@pytest.mark.parametrize(
    ("given", "place"),
    [
        ({"data": TWO + 0j}, 1),
        ({"data": np.ma.array(TWO)}, 1),
        ({"noise": [[7, 1]]}, 1),
        ({"noise": np.array(1.0)}, 1),
        ({"positions": [[20], [10]], "noise": [7, 1]}, 10),
        ({"data": pd.DataFrame(TWO, columns=["1", "0"])}, 0),
        ({"data": pd.DataFrame(TWO, columns=["near", "far"]), "positions": [5, 2]}, "far"),
    ],
)
def test_other_forms_of_a_table_give_its_gain(given, place):
    assert bedcore.eig(
        bedcore.from_arrays(**{"data": TWO, "noise": 1} | given), [place]
    ).eig == gain(3)


def test_classes_may_be_named_and_the_parameters_can_still_be_asked_about():
    rock = np.arange(3000) % 3
    table = bedcore.from_arrays(
        20 * rock + M[:3000], 1, parameters=rock, target=np.array(["a", "b", "c"])[rock]
    )
    assert bedcore.eig(table, [0]).eig == pytest.approx(np.log(3), abs=0.01)
    table = bedcore.from_arrays(M, 0.5, parameters=M, target=M > 0)
    assert bedcore.eig(table, [0]).eig < np.log(2)
    assert bedcore.eig(table, [0], question="all").eig == gain(2)


def test_pairs_keep_both_parts_of_complex_data():
    assert len(Tabulated.of_pairs(M, 1j * M).candidates) == 2


def test_a_table_keeps_data_of_a_million_times_their_noise():
    table = bedcore.from_arrays(np.column_stack([1e6 * M, 1e6 * M + np.sign(M)]), 1).table(
        [[0, 1]], 4096, 0
    )
    assert np.abs(table.data[1] - table.data[0]) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "given", "options"),
    [
        ("noise", {}, {"estimators": ["dn"], "noise": 3}),
        ("noise", {}, {"estimators": ["dn"], "noise": 1.5}),
        (
            "target",
            {"parameters": RAMP[:, 0], "target": RAMP[:, 0] > 0},
            {"estimators": ["quadrature"]},
        ),
    ],
    ids=["the same command", "the upgraded command", "a target"],
)
def test_a_study_from_when_noise_multiplied_goes_on_as_it_began(name, given, options, tmp_path):
    out = shutil.copy(ROOT / "tests" / "stored" / f"study-3-arrays-{name}.csv", tmp_path)
    table = bedcore.from_arrays(RAMP, 0.5, **given)
    old, new = bedcore.study(table, budgets=[256], seeds=2, out=out, **options)
    assert new["settings"] == old["settings"]
    assert new["reference_eig"] == pytest.approx(old["reference_eig"], abs=0.05)


def test_a_new_study_is_never_resumed_with_another_noise(tmp_path):
    small = {"estimators": ["dn"], "budgets": [64], "seeds": 1, "out": tmp_path / "study.csv"}
    bedcore.study(bedcore.from_arrays(RAMP, 0.5), noise=1, **small)
    with pytest.raises(bedcore.InputError, match="other settings"):
        bedcore.study(bedcore.from_arrays(RAMP, 0.5), noise=2, **small)
