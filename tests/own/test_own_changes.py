"""No cache answers for code, a value or a file that has changed, and code that has not changed is
not run again.
"""

import functools
import os
import subprocess
import sys
import threading
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import norm

import bedcore
from bedcore.own import saving
from bedcore.own.fingerprints import fingerprint
from bedcore.scenarios.base import Quantity
from bedcore.scenarios.priors import unit_cube

LINE = bedcore.Line(0, 1, 11)
FAR = {"gain": 1}


def gain_of(slope):
    """Of a standard normal, seen with this slope through unit noise."""
    return pytest.approx(0.5 * np.log(1 + slope**2), abs=0.03)


def far_gain(read):
    """Only the end of the line shows what `read` gives, and no trial is made there."""
    return bedcore.problem(
        lambda x, m: m * (np.where(x > 0.95, read(), 1) if x.max() > 0.95 else 1),
        {"m": norm()},
        LINE,
        1,
    )


class Rock:
    gain = 1

    def __getstate__(self):
        return {}

    def read(self):
        return self.gain


def in_dict(tmp_path, monkeypatch):
    monkeypatch.setitem(FAR, "gain", 1)
    return lambda: FAR["gain"], lambda: FAR.update(gain=10)


def in_closure(tmp_path, monkeypatch):
    gain = 1

    def change():
        nonlocal gain
        gain = 10

    return lambda: gain, change


def in_large_array(tmp_path, monkeypatch):
    values = np.ones((300, 400)).T
    return lambda: values[123, 45], lambda: values.__setitem__((123, 45), 10)


def in_long_list(tmp_path, monkeypatch):
    values = [(np.float64(1), SimpleNamespace(gain=1)) for _ in range(300)]
    return lambda: values[7][1].gain, lambda: setattr(values[7][1], "gain", 10)


def in_mask(tmp_path, monkeypatch):
    values = np.ma.array([1.0, 10.0], mask=[False, True])
    return lambda: values.max(), lambda: values.mask.fill(False)


def in_frame(tmp_path, monkeypatch):
    frame = pandas.DataFrame({"rock": ["sand", "clay"], "gain": [1.0, 1.0]})
    return lambda: frame.loc[1, "gain"], lambda: frame.loc.__setitem__((1, "gain"), 10)


def in_object(tmp_path, monkeypatch):
    rock = Rock()
    return rock.read, lambda: setattr(rock, "gain", 10)


def in_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("FAR_GAIN", "1")
    return lambda: float(os.environ["FAR_GAIN"]), lambda: monkeypatch.setenv("FAR_GAIN", "10")


def in_file(tmp_path, monkeypatch):
    """It keeps its size and its date, and its name is nowhere in the code."""
    (path := tmp_path / "gain").write_text("01")

    def change():
        dates = path.stat()
        path.write_text("10")
        os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))

    return lambda: float(path.read_text()), change


def in_file_that_python_does_not_open(tmp_path, monkeypatch):
    from pyarrow import csv

    (path := tmp_path / "gain.csv").write_text("gain\n1\n")
    return lambda: csv.read_csv(str(path))["gain"][0].as_py(), lambda: path.write_text("gain\n10\n")


def in_cleared_cache(tmp_path, monkeypatch):
    gains = [1]
    read = functools.lru_cache(lambda: gains[0])
    return read, lambda: (gains.insert(0, 10), read.cache_clear())


def in_what_cannot_be_looked_into(tmp_path, monkeypatch):
    local = threading.local()
    local.gain = 1
    return lambda: local.gain, lambda: setattr(local, "gain", 10)


HIDING_PLACES = [each for name, each in dict(globals()).items() if name.startswith("in_")]


@pytest.mark.parametrize("hidden", HIDING_PLACES)
def test_a_change_that_no_trial_shows_is_seen(hidden, tmp_path, monkeypatch):
    read, change = hidden(tmp_path, monkeypatch)
    problem = far_gain(read)
    assert bedcore.eig(problem, [1]).eig == gain_of(1)
    change()
    assert bedcore.eig(problem, [1]).eig == gain_of(10)


def test_a_changed_prior_noise_or_question_is_seen(tmp_path):
    state, prior, noise = {"sd": 1, "top": 9}, {"m": norm()}, {"data": 1}

    def question(m):
        return (m > 0) & (m < state["top"] * 2)

    def line(prior, noise=1, **more):
        return bedcore.problem(lambda x, m: m * x, prior, LINE, noise, **more)

    rows = {"m": norm.ppf(np.linspace(0.0005, 0.9995, 1000))}
    pandas.DataFrame(rows).to_csv(path := tmp_path / "prior.csv", index=False)
    problems = [line(lambda: {"m": norm(0, state["sd"])}), line(prior), line(rows), line(path)]
    problems += [
        line({"m": norm()}, noise),
        line({"m": norm()}, lambda x: np.where(x > 0.95, 1 / state["sd"], 1)),
    ]
    asked = [bedcore.scenario(line({"m": norm()}, 1e-2), question=question)]
    asked += [bedcore.scenario(line({"m": norm()}, 1e-2, questions={"q": question}), question="q")]
    for sd, top in ((1, 9), (3, 0.7)):
        state |= {"sd": sd, "top": top}
        prior["m"], noise["data"] = norm(0, sd), 1 / sd
        rows["m"] *= sd
        pandas.DataFrame(rows).to_csv(path, index=False)
        assert [bedcore.eig(each, [1]).eig for each in problems] == [gain_of(sd)] * len(problems)
        chance = max(yes := norm.cdf(2 * top) - 0.5, 1 - yes)
        assert [bedcore.accuracy(each, []).chance for each in asked] == pytest.approx(
            [chance] * 2, abs=0.01
        )


def test_a_function_that_keeps_notes_is_cached_until_it_changes():
    notes, lock = {"values": [], "gain": 1}, threading.Lock()

    @functools.lru_cache(8)
    def one(size):
        return np.ones(size)

    def forward(x, m):
        with lock:
            notes["values"].append(x.size * m.size)
        return m * one(m.size) * np.where(x > 0.95, notes["gain"], 1)

    problem = bedcore.problem(forward, {"m": norm()}, LINE, 1)
    for notes["gain"] in (1, 10):
        assert bedcore.eig(problem, [1]).eig == gain_of(notes["gain"])
        so_far = sum(notes["values"])
        assert bedcore.eig(problem, [1], noise=2).eig == gain_of(notes["gain"] / 2)
        assert sum(notes["values"]) <= so_far + 1


def test_a_subclass_sees_a_changed_global(monkeypatch):
    @dataclass(frozen=True)
    class Mine(bedcore.Scenario):
        name = "mine"
        quantities = (Quantity("m", "", 0),)
        candidates = np.array([0.0, 1.0])

        def sample_prior(self, count, rng):
            return norm.ppf(unit_cube(count, 1, rng))

        def forward(self, parameters, positions):
            return FAR["gain"] * positions[:, None] * parameters.T

    for gain in (1, 10):
        monkeypatch.setitem(FAR, "gain", gain)
        assert bedcore.eig(Mine(), [1]).eig == gain_of(gain)


@pytest.fixture
def entries(tmp_path, monkeypatch):
    """Every call counts as slow. This lists what was saved."""
    monkeypatch.setenv("BEDCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(saving, "SLOW_CALL", -1)
    monkeypatch.setattr(saving, "LOOKS", 0)
    return lambda: {
        path.name: path.stat().st_ino for path in (tmp_path / "cache" / "functions").iterdir()
    }


def test_values_are_saved_only_for_the_function_that_gave_them(entries):
    state = {"gain": 1}
    stale = far_gain(lambda: state["gain"])
    before = entries()
    state["gain"] = 10
    stale.table([[1.0]], 512, 0)  # As if another thread had changed it during a call.
    assert entries() == before
    assert bedcore.eig(stale, [1]).eig == gain_of(10)
    state["gain"] = 1
    assert bedcore.eig(far_gain(lambda: state["gain"]), [1]).eig == gain_of(1)


def test_saved_values_last_as_long_as_a_file_that_only_they_needed(entries, tmp_path):
    read, change = in_file(tmp_path, None)
    assert bedcore.eig(far_gain(read), [1]).eig == gain_of(1)
    saved, again = entries(), far_gain(read)
    assert bedcore.eig(again, [1]).eig == gain_of(1) and entries() == saved
    change()
    assert bedcore.eig(again, [1]).eig == gain_of(10) == bedcore.eig(far_gain(read), [1]).eig


def test_unchecked_entries_are_discarded(entries, tmp_path):
    (folder := tmp_path / "cache" / "functions").mkdir(parents=True)
    for name in (old := f"{'a' * 32}-11x4096-{'b' * 32}.npz", "mine.npz"):
        (folder / name).touch()
    far_gain(lambda: 1)
    assert old not in entries() and "mine.npz" in entries()


def test_a_file_mapped_into_memory_is_known_by_its_name_and_not_read(tmp_path):
    np.save(path := tmp_path / "model.npy", np.arange(10.0))
    model = np.load(path, mmap_mode="r")
    assert fingerprint(model).named_files == {str(path)}
    assert fingerprint(model[:5]).digest != fingerprint(model[5:]).digest


def test_a_solver_gets_its_places_in_rising_order_and_once_each():
    def tracer(x, start):
        return solve_ivp(lambda t, c: -c, (0, 1), [start], t_eval=x, rtol=1e-8).y[0]

    problem = bedcore.problem(tracer, {"start": norm()}, LINE, 1, vectorised="places")
    times = np.array([0.9, 0.2, 0.9, 0.5])
    assert problem.forward(np.array([[1.0], [2.0]]), times) == pytest.approx(
        np.outer(np.exp(-times), [1, 2]), rel=1e-4
    )


JITTED = """import numba, bedcore
from scipy.stats import norm

@numba.njit(cache=True)
def kernel(x, m):
    return 3 * m * x

problem = bedcore.problem(lambda x, m: kernel(x, m), {"m": norm()}, bedcore.Line(0, 1, 5), noise=1)
"""


@pytest.mark.slow
def test_a_file_still_runs_by_itself_after_numba_has_cached_it(tmp_path):
    (path := tmp_path / "jitted.py").write_text(JITTED)
    assert bedcore.eig(path, [1]).eig == gain_of(3)
    assert list(tmp_path.rglob("*.nbc"))
    subprocess.run([sys.executable, path], check=True)
