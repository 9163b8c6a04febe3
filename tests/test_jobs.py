import os
import threading
import time
from contextlib import ExitStack
from dataclasses import replace

import pytest

import bedcore
from bedcore import InputError, progress
from bedcore.memo import Memo
from bedcore.plan import Constraints, Plan
from pages.components import results
from pages.components.helper import Helper
from pages.components.jobs import Scheduler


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
        jobs = [stack.enter_context(scheduler.waiting_for("key", until(release, started), 0)) for _ in range(30)]
        release.set()
        assert all(job.done.wait(30) and job.result == "done" for job in jobs)
    assert started == [1] and scheduler.results.peek("key") == "done"


def test_heavy_work_queues_and_never_blocks_light_work():
    scheduler, release = Scheduler(1), threading.Event()
    with ExitStack() as stack:
        jobs = [stack.enter_context(scheduler.waiting_for(key, until(release), key, heavy=True)) for key in range(3)]
        assert [job.place for job in jobs] == [0, 1, 2]
        with scheduler.waiting_for("light", lambda: 7, 9) as light:
            assert light.done.wait(30) and light.result == 7
        release.set()
        assert all(job.done.wait(30) for job in jobs)


def test_abandoned_work_stops_whether_running_or_queued():
    scheduler, never, started = Scheduler(1), threading.Event(), []
    with scheduler.waiting_for(1, until(never), 0, heavy=True) as running:
        with scheduler.waiting_for(2, until(never, started), 0, heavy=True) as queued:
            pass
        assert queued.done.wait(30) and not started and not running.done.is_set()
    assert running.done.wait(30) and scheduler.results.peek(1) is None


@pytest.mark.parametrize(
    ("error", "message"), [(InputError("No."), "No."), (KeyError("secret"), "This computation failed")]
)
def test_errors_become_messages(error, message):
    def work():
        raise error

    with Scheduler(1).waiting_for("key", work, 0) as job:
        assert job.done.wait(30) and job.error.startswith(message) and "secret" not in job.error


def test_the_memo_is_bounded_and_a_waiter_takes_over():
    memo = Memo(megabytes=1)
    for key in range(5):
        memo.put(key, bytes(400_000))
    assert [memo.peek(key) is not None for key in range(5)] == [False, False, False, True, True]
    computing = threading.Event()

    def give_up():
        computing.set()
        time.sleep(0.05)
        raise InputError

    first = threading.Thread(target=pytest.raises, args=(InputError, memo.get, "key", give_up))
    first.start()
    computing.wait()
    assert memo.get("key", lambda: 5) == 5
    first.join()


def test_the_helper_agrees_stops_when_told_and_may_be_killed():
    helper, plan = Helper(), Plan(bedcore.scenario("avo"))
    helper.start()
    assert helper.call(os.getpid) == helper.process.pid
    assert helper.call(results.outcome, plan).best.score.eig == bedcore.design("avo").eig
    with pytest.raises(InputError, match="no room"):
        helper.call(results.outcome, replace(plan, constraints=Constraints(spacing=9999)))
    with pytest.raises(ZeroDivisionError), progress.listening(lambda update: 1 / 0):
        helper.call(results.outcome, replace(plan, receivers=30, optimiser="annealing"))
    assert helper.call(os.getpid) == helper.process.pid
    helper.process.kill()
    assert helper.call(os.getpid) == os.getpid()
