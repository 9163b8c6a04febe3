import threading
from concurrent.futures import wait
from contextlib import ExitStack

import pytest

from bedcore import InputError, progress
from pages.components.compute.jobs import SPARE, Executor, Lane


def until(release, started=None):
    def work():
        if started is not None:
            started.append(1)
        while not release.wait(0.005):
            progress.report(0.5, "Working")
        return "done"

    return work


def has_stopped(executor, job):
    for _ in range(3000):
        if job.key not in executor.jobs:
            return True
        wait([job], 0.01)
    return False


def test_equal_requests_compute_once():
    executor, release, started = Executor(1), threading.Event(), []
    with ExitStack() as stack:
        jobs = [
            stack.enter_context(executor.submit("key", until(release, started), 0))
            for _ in range(30)
        ]
        release.set()
        assert all(job.result(30) == "done" for job in jobs)
    assert started == [1] and executor.results.peek("key") == "done"


def test_slow_work_queues_by_its_turn_and_never_blocks_quick_work():
    executor, release = Executor(1), threading.Event()
    with ExitStack() as stack:
        jobs = [
            stack.enter_context(executor.submit(turn, until(release), turn, Lane.SLOW))
            for turn in (5, 7, 6)
        ]
        assert [executor.place(job) for job in jobs] == [0, 2, 1]
        with executor.submit("quick", lambda: 7, 9) as quick:
            assert quick.result(30) == 7
        release.set()
        assert [job.result(30) for job in jobs] == ["done"] * 3


def test_a_picture_does_not_wait_for_other_visitors_searches():
    executor, release = Executor(1), threading.Event()
    with ExitStack() as stack:
        searches = [
            stack.enter_context(executor.submit(turn, until(release), turn)) for turn in range(3)
        ]
        assert [executor.place(job) for job in searches] == [0, 0, 1]
        with executor.submit("picture", lambda: 7, 9, Lane.QUICK) as picture:
            assert picture.result(30) == 7
        release.set()


def test_abandoned_work_stops_whether_running_or_queued():
    executor, never, started = Executor(1), threading.Event(), []
    with executor.submit(1, until(never), 0, Lane.SLOW) as running:
        with executor.submit(2, until(never, started), 1, Lane.SLOW) as queued:
            pass
        assert not wait([running], 0.4).done
    assert has_stopped(executor, running) and has_stopped(executor, queued)
    assert not started and executor.results.peek(1) is None


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("No."), "^No.$"), (KeyError("secret"), "^This computation failed(?!.*secret)")],
)
def test_errors_become_messages(error, message):
    def work():
        raise error

    with Executor(1).submit("key", work, 0) as job, pytest.raises(InputError, match=message):
        job.result(30)


def test_spare_work_gives_way_to_any_other_and_then_goes_on():
    executor, started = Executor(1), []
    release, other = threading.Event(), threading.Event()
    with executor.submit("spare", until(release, started), SPARE) as spare:
        with executor.submit("picture", until(other), 0) as picture:
            while spare.has_thread:
                assert not wait([picture], 0.005).done
            release.set()
            assert not wait([spare], 0.1).done
            other.set()
            picture.result(30)
        assert spare.result(30) == "done" and started == [1, 1]


def test_spare_work_that_a_page_comes_to_need_takes_that_pages_turn():
    executor, release = Executor(1), threading.Event()
    with (
        executor.submit("training", until(release), 0, Lane.SLOW),
        executor.submit("frame", lambda: 3, SPARE) as spare,
    ):
        assert not wait([spare], 0.1).done
        with executor.submit("frame", lambda: "again", 1) as needed:
            assert needed is spare and needed.result(30) == 3
        release.set()
