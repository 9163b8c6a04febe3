import functools
import http.server
import subprocess
import sys
import tarfile
import threading
import zipfile

import pytest

import bedcore
from bedcore.files import marmousi2


def test_commands_match_the_python_api(cli):
    result = cli("eig", "avo", "--design", "971,1193", "--seed", 3, "--noise", 0.1, "--set", "depth=600")
    assert result.keys() == {"eig", "stderr", "warnings", "seconds"}
    assert result["eig"] == bedcore.eig("avo", [971, 1193], seed=3, noise=0.1, depth=600).eig
    curve = cli("curve", "avo", "--fixed", "971", "--estimator", "dn")
    assert curve["eig"] == bedcore.curve("avo", [971], estimator="dn").eig.tolist()
    assert len(curve["positions"]) == len(curve["stderr"]) == 200
    found = cli(
        "design",
        "avo",
        "--receivers",
        3,
        "--exclude",
        "900:1100",
        "--exclude",
        "0:10",
        "--spacing",
        150,
        "--existing",
        1200,
    )
    expected = bedcore.design("avo", 3, exclude=[(900, 1100), (0, 10)], spacing=150, existing=[1200])
    assert (found["design"], found["eig"]) == (list(expected.design), expected.eig)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("eig avo --design 1000 --noise 0", "noise must be above zero"),
        ("eig avo --design 1000 --noise -1e-3", "noise must be above zero"),
        ("eig avo --design 1000 --noise nan", "noise must be a finite number"),
        ("eig avo --design nan", "finite"),
        ("eig avo --design -5,100", "off the line"),
        ("eig avo --design 100,,200", "finite"),
        ("eig avo --design ,", "finite"),
        ("eig avo", "--design"),
        ("eig avos --design 1", "Unknown scenario 'avos'"),
        ("eig avo --design 1 --estimator best", "Unknown estimator 'best'"),
        ("eig avo --design 1 --question depth", "Unknown question 'depth'"),
        ("eig avo --design 1 --prior wells", "Unknown avo setting 'prior'"),
        ("eig avo --design 1 --set design=2", "not for --set"),
        ("eig avo --design 1 --seed -1", "seed must be from 0"),
        ("eig co2 --design 999 --question above:2", "threshold"),
        ("eig source-location --design 5000 --model mars", "Unknown model 'mars'"),
        ("curve avo --samples 1e9", "samples must be from"),
        ("curve avo --samples 900000", "the limit here is 300,000"),
        ("design avo --receivers 0", "receivers must be from 1"),
        ("design avo --receivers 2.5", "whole number"),
        ("design avo --optimiser luck", "Unknown optimiser"),
        ("design avo --exclude 5", "FROM:TO"),
        ("design site", "needs a velocity model"),
        ("inspect no-such-file.csv", "Cannot read"),
        ("study avo --estimators dn,best", "Unknown estimator"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, cause):
    assert cause in cli(*arguments.split(), refused=True)


def test_the_engine_loads_no_dashboard_library_and_torch_only_on_demand():
    script = """
import importlib, pkgutil, sys, bedcore
bedcore.design("avo")
assert "torch" not in sys.modules
for module in pkgutil.walk_packages(bedcore.__path__, "bedcore."):
    importlib.import_module(module.name)
assert not {"streamlit", "altair"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.fixture
def publisher(tmp_path, monkeypatch):
    """A loopback stand-in for the publisher, and an empty cache. Gives the path that it serves."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("BEDCORE_MARMOUSI2_URL", f"http://127.0.0.1:{server.server_port}/model.zip")
        monkeypatch.setenv("BEDCORE_CACHE", str(tmp_path / "cache"))
        yield tmp_path / "model.zip"
        server.shutdown()


def test_marmousi2_downloads_and_is_verified(cli, publisher, marmousi_files):
    assert "bedcore marmousi2" in cli("eig", "source-location", "--model", "marmousi2", "--design", 7311, refused=True)
    with (
        tarfile.open(marmousi_files[0]) as tar,
        zipfile.ZipFile(publisher, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped,
    ):
        zipped.writestr("model.segy", tar.extractfile(max(tar, key=lambda entry: entry.size)).read())
    cli("marmousi2")
    assert marmousi2.path().exists() and 4000 < marmousi2.load().speed.max() <= 4700
    assert "SHA-256 differs" in cli("marmousi2", "--from", marmousi_files[1], refused=True)


@pytest.mark.parametrize("served", [None, b"<html>Moved</html>", b"PK cut short"])
def test_a_failed_download_says_where_to_get_the_file(cli, publisher, served):
    if served:
        publisher.write_bytes(served)
    assert marmousi2.URL in cli("marmousi2", refused=True)
    assert not marmousi2.installed()
