import multiprocessing
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace

import psutil
import pytest

import bedcore
from bedcore import InputError, progress
from bedcore.estimators.kernels import compile_kernels
from bedcore.plan import Constraints, Plan
from bedcore.runtime.helper import Helper
from bedcore.runtime.memo import Memo
from bedcore.runtime.workers import in_processes, in_threads
from pages.components.compute import results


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


def test_the_memo_keeps_its_newest_value_and_heeds_a_later_allowance(monkeypatch):
    memo = Memo(megabytes=1)
    memo.put("huge", bytes(2_000_000))
    assert memo.peek("huge")
    monkeypatch.setattr(Memo, "allowance", 0.3)
    for key in range(2):
        memo.put(key, bytes(200_000))
    assert [memo.peek(key) is not None for key in ("huge", 0, 1)] == [False, False, True]


def test_the_helper_agrees_stops_when_told_and_may_be_killed():
    helper, plan = Helper(compile_kernels), Plan(bedcore.scenario("avo"))
    helper.start()
    [pid] = helper._pool._processes
    assert helper.call(os.getpid) == pid
    assert helper.call(results.outcome, plan).score.eig == bedcore.design("avo").eig
    with pytest.raises(InputError, match="no room"):
        helper.call(results.outcome, replace(plan, constraints=Constraints(spacing=9999)))
    with pytest.raises(ZeroDivisionError), progress.listening(lambda update: 1 / 0):
        helper.call(results.outcome, replace(plan, receivers=30, optimiser="annealing"))
    assert helper.call(os.getpid) == pid
    psutil.Process(pid).kill()
    assert helper.call(os.getpid) == os.getpid()


@pytest.mark.slow
def test_workers_never_run_a_users_script_again(tmp_path):
    (tmp_path / "unguarded.py").write_text(
        'import bedcore\nprint(len(bedcore.study("avo", estimators=["dn"], budgets=[64], seeds=2, '
        "workers=2)))"
    )
    assert subprocess.check_output(
        [sys.executable, tmp_path / "unguarded.py"], text=True
    ).split() == ["2"]


def test_a_process_that_may_have_no_children_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert list(in_processes(lambda job: os.getpid(), [0], 2)) == [(0, os.getpid())]


def test_workers_that_keep_dying_bring_a_message():
    with pytest.raises(InputError, match="keep stopping"):
        list(in_processes(os._exit, [1], 1))


def test_a_helper_that_is_not_free_passes_work_on():
    unstarted, second = Helper(tuple), Helper(tuple)
    second.start()
    assert unstarted.call(os.getpid, otherwise=second) == second.call(os.getpid) != os.getpid()


COMPILING = """from bedcore.runtime.compiling import compiled
double = compiled(lambda value: 2 * value)
print(double(21), sum(double.stats.cache_hits.values()))
"""


@pytest.mark.slow
def test_a_damaged_or_full_numba_cache_only_costs_time(tmp_path):
    def run(start=""):
        (tmp_path / "start.py").write_text(f"{start}import doubling")
        # Under a limit on the size of files, Python would leave truncated bytecode behind.
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        return subprocess.check_output(
            [sys.executable, tmp_path / "start.py"], env=environment, text=True
        ).split()

    (tmp_path / "doubling.py").write_text(COMPILING)
    assert run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)); ") == [
        "42",
        "0",
    ]
    assert run() == ["42", "0"]
    for suffix in ("nbi", "nbc"):
        [path] = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(b"")
        assert [run(), run()] == [["42", "0"], ["42", "1"]]


def test_code_is_compiled_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "doubling.py").write_text(COMPILING)
    # A file in each folder's place stops even root from writing.
    (blocked := tmp_path / "__pycache__").touch()
    environment = os.environ | dict.fromkeys(
        ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked)
    )
    output = subprocess.check_output(
        [sys.executable, tmp_path / "doubling.py"], env=environment, text=True
    )
    assert output.split() == ["42", "0"]


def test_workers_import_nothing_from_the_current_folder(tmp_path):
    (tmp_path / "signal.py").write_text("open('imported', 'w')")
    script = (
        "from bedcore.runtime import workers; print(*sorted(workers.run_all(abs, [-1, -2], 2, "
        "None)))"
    )
    assert (
        subprocess.check_output([sys.executable, "-P", "-c", script], cwd=tmp_path, text=True)
        == "1 2\n"
    )
    assert not (tmp_path / "imported").exists()


def test_threads_keep_the_order_and_stop_with_their_caller():
    assert in_threads(lambda job: time.sleep(0.01 * job) or job, [3, 1, 2], "Work") == [3, 1, 2]
    started = []

    def endless(job):
        started.append(job)
        while True:
            progress.report(0, "Work")

    def give_up(update):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.listening(give_up):
        in_threads(endless, range(100), "Work")
    assert len(started) < 100
