import os

import numpy as np
import psutil
import pytest

import bedcore
from bedcore import progress
from bedcore.runtime import disk_cache, workers
from bedcore.runtime.memo import Memo
from bedcore.scenarios.physics import traveltime
from bedcore.scenarios.physics.grid import Box, Grid, resample
from bedcore.scenarios.physics.rays import trace_rays

BOX = Box(-3000, 1000, -200, 1800)
UNIFORM = Grid(np.full((101, 201), 2000.0), BOX)
EVENTS = np.array([[-2500.0, 1500.0], [-100.0, 900.0], [700.0, 30.0]])


def times(grid, receiver, events=EVENTS):
    return grid.interpolate(
        traveltime.travel_times(grid, np.array([receiver], float)), events, np.array([0])
    )[:, 0]


@pytest.mark.parametrize("receiver", [(-1000, -200), (1000, 1800), (-3000, -200), (-993.7, 411.2)])
def test_uniform_times_with_a_negative_origin_and_in_the_corners(receiver):
    assert times(UNIFORM, receiver) == pytest.approx(
        np.linalg.norm(EVENTS - receiver, axis=1) / 2000, abs=0.003
    )


def test_moving_a_receiver_by_part_of_a_cell_changes_the_times():
    event = np.array([[800.0, 0.0]])
    assert times(UNIFORM, (-1000, 0), event) - times(UNIFORM, (-994, 0), event) == pytest.approx(
        6 / 2000, rel=0.3
    )


def test_rays_are_straight_in_a_uniform_model():
    receiver = np.array([-1000.0, -200.0])
    paths = trace_rays(
        UNIFORM, traveltime.travel_times(UNIFORM, receiver[None])[..., 0], EVENTS, receiver
    )
    lengths = np.linalg.norm(np.diff(paths, axis=1), axis=2).sum(axis=1)
    assert lengths == pytest.approx(np.linalg.norm(EVENTS - receiver, axis=1), rel=0.002)


def test_memory_layout_does_not_change_the_times():
    speed = np.random.default_rng(0).uniform(1500, 4000, (41, 81))
    expected = traveltime._solve(Grid(speed, BOX), EVENTS)
    for view in (np.asfortranarray(speed), speed.repeat(2, axis=1)[:, ::2]):
        np.testing.assert_array_equal(traveltime._solve(Grid(view, BOX), EVENTS), expected)


def test_times_are_reciprocal():
    grid = bedcore.scenario("dn-failure").section.vp
    a, b = np.array([2000.0, 10.0]), np.array([9000.0, 4000.0])
    assert times(grid, a, b[None]) == pytest.approx(times(grid, b, a[None]), rel=0.003)


def test_coarsening_averages_slowness():
    z, x = np.arange(2001.0), np.arange(3.0)
    speed = np.where(np.arange(2001) % 2, 1000.0, 3000.0)[:, None].repeat(3, axis=1)
    assert resample(speed, x, z, Box(0, 2, 0, 2000), 100).speed == pytest.approx(1500)


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BEDCORE_CACHE", str(tmp_path / "cache"))

    def as_new_process():
        monkeypatch.setattr(traveltime, "_fields", Memo(10))
        updates = []
        with progress.listening(updates.append):
            return times(UNIFORM, (0, 0)), bool(updates)

    return tmp_path / "cache", as_new_process


@pytest.mark.parametrize(
    "damage",
    [lambda content: content[:500], lambda content: content[:900] + b"1234" + content[904:]],
)
def test_a_damaged_entry_is_solved_again(empty_cache, damage):
    folder, run = empty_cache
    first, solved = run()
    assert solved and not run()[1]
    [entry] = (folder / "times").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    again, solved = run()
    assert solved and np.array_equal(first, again)


def test_a_cache_that_cannot_be_written_costs_only_time(empty_cache):
    folder, run = empty_cache
    folder.write_text("A file stands where the folder should be, which stops root too.")
    assert run()[0] == pytest.approx(np.linalg.norm(EVENTS, axis=1) / 2000, abs=0.003)


def test_the_disk_cache_is_bounded(empty_cache, monkeypatch):
    monkeypatch.setattr(disk_cache, "MAX_BYTES", 200_000)
    for x in range(5):
        times(UNIFORM, (x + 0.25, 7))
    assert len(list((empty_cache[0] / "times").iterdir())) == 2


def test_a_killed_solver_is_replaced(empty_cache, monkeypatch):
    start, started = workers.start_pool, []

    def start_and_kill_the_first(*arguments):
        started.append(start(*arguments))
        if len(started) == 1:
            psutil.Process(started[0].submit(os.getpid).result()).kill()
        return started[-1]

    monkeypatch.setattr(workers, "start_pool", start_and_kill_the_first)
    assert empty_cache[1]()[0] == pytest.approx(np.linalg.norm(EVENTS, axis=1) / 2000, abs=0.003)
    assert len(started) == 2
