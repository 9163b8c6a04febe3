import threading
from contextlib import ExitStack

import pytest

from bedcore import InputError, progress
from pages.components.compute import ahead, calls
from pages.components.compute.jobs import Scheduler


def until(release, started=None):
    def work():
        if started is not None:
            started.append(1)
        while not release.wait(0.005):
            progress.report(0.5, "Working")
        return "done"

    return work


def test_equal_requests_compute_once():
    scheduler, release, started = Scheduler(1), threading.Event(), []
    with ExitStack() as stack:
        jobs = [
            stack.enter_context(scheduler.waiting_for("key", until(release, started), 0))
            for _ in range(30)
        ]
        release.set()
        assert all(job.done.wait(30) and job.result == "done" for job in jobs)
    assert started == [1] and scheduler.results.peek("key") == "done"


def test_heavy_work_queues_and_never_blocks_light_work():
    scheduler, release = Scheduler(1), threading.Event()
    with ExitStack() as stack:
        jobs = [
            stack.enter_context(
                scheduler.waiting_for(key, until(release), key, lane=scheduler.heavy)
            )
            for key in range(3)
        ]
        assert [job.place for job in jobs] == [0, 1, 2]
        with scheduler.waiting_for("light", lambda: 7, 9) as light:
            assert light.done.wait(30) and light.result == 7
        release.set()
        assert all(job.done.wait(30) for job in jobs)


def test_abandoned_work_stops_whether_running_or_queued():
    scheduler, never, started = Scheduler(1), threading.Event(), []
    with scheduler.waiting_for(1, until(never), 0, lane=scheduler.heavy) as running:
        with scheduler.waiting_for(2, until(never, started), 0, lane=scheduler.heavy) as queued:
            pass
        assert queued.done.wait(30) and not started and not running.done.is_set()
    assert running.done.wait(30) and scheduler.results.peek(1) is None


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("No."), "No."), (KeyError("secret"), "This computation failed")],
)
def test_errors_become_messages(error, message):
    def work():
        raise error

    with Scheduler(1).waiting_for("key", work, 0) as job:
        assert job.done.wait(30) and job.error.startswith(message) and "secret" not in job.error


def test_background_work_holds_no_one_up_and_is_taken_over_by_whoever_waits():
    scheduler, release, started = Scheduler(1), threading.Event(), []
    first = scheduler.in_background(1, until(release))
    second = scheduler.in_background(2, lambda: started.append(2) or "second")
    with scheduler.waiting_for(3, lambda: 3, 0, lane=scheduler.heavy) as heavy:
        assert heavy.done.wait(30) and not started
    with scheduler.waiting_for(2, lambda: "again", 0) as taken:
        assert (
            taken is second
            and taken.done.wait(30)
            and taken.result == "second"
            and not first.done.is_set()
        )
    assert first.done.wait(30) and first.result is None, "nobody asked for it again"


def test_working_ahead_fills_the_cache_and_stops_for_any_page(monkeypatch):
    def visited(value):
        if value == 2:
            scheduler.page_began = 8.0
        return -value

    monkeypatch.setattr(ahead, "SCHEDULER", scheduler := Scheduler(1))
    monkeypatch.setattr(calls, "SCHEDULER", scheduler)
    scheduler.page_began = 7.0
    ahead.work_ahead([(visited, value) for value in (1, 2, 3)], 7.0).join(30)
    assert calls.known(visited, 1) == -1 and calls.known(visited, 3) is None
