import csv
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import bedcore
from tests.conftest import ROOT
from tests.own.problems import written

GRID = {
    "estimators": ["quadrature", "nmc-reuse", "var-marginal"],
    "budgets": [256, 2048],
    "seeds": 3,
    "effort": 0.3,
}
COMMAND = (
    "study avo --estimators quadrature,nmc-reuse,var-marginal --budgets 256,2048 --seeds 3 "
    "--effort 0.3"
)


def numbers(rows):
    return sorted(
        tuple(str(value) for name, value in row.items() if name != "seconds") for row in rows
    )


def in_file(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def expected():
    return numbers(bedcore.study("avo", **GRID))


@pytest.mark.slow
def test_a_killed_study_resumes_with_nothing_lost(tmp_path, expected, cli):
    out = tmp_path / "study.csv"
    with subprocess.Popen(
        [sys.executable, "-m", "bedcore", *COMMAND.split(), "--workers", "2", "--out", out]
    ) as process:
        wait_for(lambda: len(in_file(out)) >= 3)
        workers = psutil.Process(process.pid).children()
        process.kill()
    wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in workers))
    before = out.read_text()
    assert len(in_file(out)) < 18
    out.write_text(before + "avo,all,2,quadra")
    cli(*COMMAND.split(), "--workers", 1, "--out", out)
    assert out.read_text().startswith(before) and numbers(in_file(out)) == expected


def test_other_files_are_left_alone(tmp_path):
    out, small = tmp_path / "study.csv", {"estimators": ["dn"], "budgets": [64], "seeds": 1}
    bedcore.study("avo", out=out, **small)
    for content, cause in (
        (out.read_text(), "other settings"),
        ("my,own\n1,2", "not a bedcore study"),
    ):
        out.write_text(content)
        with pytest.raises(bedcore.InputError, match=cause):
            bedcore.study("avo", out=out, noise=0.2, **small)
        assert out.read_text() == content


@pytest.mark.slow
def test_dask_gives_the_same_numbers_also_when_a_worker_is_killed(tmp_path, expected):
    from distributed import LocalCluster

    out = tmp_path / "study.csv"
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        ThreadPoolExecutor(1) as pool,  # It ends last, as the study waits while the cluster lives.
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
    ):
        study = pool.submit(
            bedcore.study, "avo", out=out, scheduler=cluster.scheduler_address, **GRID
        )
        wait_for(lambda: in_file(out) or study.done())
        assert not study.done()
        psutil.Process(next(iter(cluster.workers.values())).pid).kill()
        assert numbers(study.result(timeout=180)) == numbers(in_file(out)) == expected
        assert (
            numbers(bedcore.study("avo", scheduler=cluster.scheduler_address, **GRID)) == expected
        )
        # A user's function goes by value, so the workers need neither its file nor the module
        # beside it.
        (tmp_path / "beside_dask.py").write_text("def steep(x):\n    return 3 * x")
        path = written(tmp_path, "return depth * beside_dask.steep(x)")
        path.write_text("import beside_dask\n" + path.read_text())
        own, small = (
            bedcore.scenario(path),
            {"estimators": ["dn", "quadrature"], "budgets": [64], "seeds": 1},
        )
        (tmp_path / "beside_dask.py").unlink()
        on_dask = bedcore.study(own, scheduler=cluster.scheduler_address, **small)
        assert numbers(on_dask) == numbers(bedcore.study(own, workers=1, **small))


@pytest.mark.slow
def test_a_scheduler_with_no_workers_says_so_and_is_waited_for(caplog):
    from distributed import LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        ThreadPoolExecutor(1) as pool,  # It ends last, as the study waits while the cluster lives.
        LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster,
    ):
        small = {"estimators": ["dn"], "budgets": [256], "seeds": 1}
        study = pool.submit(bedcore.study, "avo", scheduler=cluster.scheduler_address, **small)
        try:
            wait_for(lambda: "has no workers" in caplog.text)
        finally:
            cluster.scale(1)
        assert len(study.result(timeout=180)) == 1


@pytest.mark.slow
def test_a_study_on_a_full_disk_stops_with_a_message_and_resumes(tmp_path):
    script = (
        "import resource, bedcore.cli as c; resource.setrlimit(resource.RLIMIT_FSIZE, (400, 400)); "
        "exit(c.main())"
    )
    out, options = (
        tmp_path / "study.csv",
        ["--estimators", "dn", "--budgets", "256", "--seeds", "6", "--workers", "1"],
    )
    python = [sys.executable, "-B"]  # Under the limit, it would leave truncated bytecode behind.
    done = subprocess.run(
        [*python, "-c", script, "study", "avo", "--out", out, *options], capture_output=True
    )
    assert done.returncode == 2 and b"Make room" in done.stderr and b"Traceback" not in done.stderr
    assert (
        len(bedcore.study("avo", estimators=["dn"], budgets=[256], seeds=6, out=out))
        == len(in_file(out))
        == 6
    )


def test_a_released_study_opens_and_resumes(tmp_path):
    stored = (ROOT / "tests" / "stored" / "study-1.csv").read_text()
    (out := tmp_path / "study.csv").write_text(stored)
    rows = bedcore.study(
        "avo", estimators=["quadrature", "dn"], budgets=[256], seeds=3, noise=0.04, out=out
    )
    assert len(rows) == len(in_file(out)) == 6 and out.read_text().startswith(stored)
