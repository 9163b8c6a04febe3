import functools
import http.server
import tarfile
import threading
import zipfile

import pytest

from bedcore.runtime.memo import Memo
from bedcore.scenarios import marmousi2


@pytest.fixture
def publisher(tmp_path, monkeypatch):
    """A loopback stand-in for the publisher, and an empty cache. Gives the path that it serves."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Quiet, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv(
            "BEDCORE_MARMOUSI2_URL", f"http://127.0.0.1:{server.server_port}/model.zip"
        )
        monkeypatch.setenv("BEDCORE_CACHE", str(tmp_path / "cache"))
        # Earlier tests' results on Marmousi2 would be answered from memory, without the model.
        monkeypatch.setattr("bedcore.problems.experiment._physics", Memo(megabytes=160))
        monkeypatch.setattr("bedcore.estimate._scores", Memo(megabytes=60))
        yield tmp_path / "model.zip"
        server.shutdown()


@pytest.mark.slow
def test_marmousi2_downloads_and_is_verified(cli, publisher, marmousi_files):
    assert "bedcore marmousi2" in cli(
        "eig", "source-location", "--model", "marmousi2", "--design", 7311, refused=True
    )
    with (
        tarfile.open(marmousi_files[0]) as tar,
        zipfile.ZipFile(publisher, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped,
    ):
        zipped.writestr(
            "model.segy", tar.extractfile(max(tar, key=lambda entry: entry.size)).read()
        )
    cli("marmousi2")
    assert marmousi2.path().exists() and 4000 < marmousi2.load().speed.max() <= 4700
    assert "SHA-256 differs" in cli("marmousi2", "--from", marmousi_files[1], refused=True)


@pytest.mark.parametrize("served", [None, b"<html>Moved</html>", b"PK cut short"])
def test_a_failed_download_says_where_to_get_the_file(cli, publisher, served):
    if served:
        publisher.write_bytes(served)
    assert marmousi2.URL in cli("marmousi2", refused=True)
    assert not marmousi2.installed()
