import json
import os
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

# Set before bedcore is used, and inherited by test workers and servers, so travel times are solved
# once.
if "PYTEST_XDIST_WORKER" not in os.environ:
    _cache = tempfile.TemporaryDirectory(prefix="bedcore-tests-")
    os.environ["BEDCORE_CACHE"] = _cache.name
os.environ["BEDCORE_MARMOUSI2_URL"] = "http://127.0.0.1:9/never-the-publisher"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

ROOT = Path(__file__).parent.parent
MARMOUSI_FOLDER = Path(
    os.environ.get("BEDCORE_TEST_DATA") or ROOT.parent / "shared" / "data" / "marmousi2"
)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
LONGEST = ("pages", "browser", "learned", "optimisers", "importance", "estimators", "studies")
"""The groups that take over a minute.

They start first, so that the workers end together on short ones.
"""


@pytest.fixture(autouse=True)
def own_main_module(main=sys.modules["__main__"]):
    """Streamlit leaves the last page there, and a Dask worker would run that as it starts."""
    sys.modules["__main__"] = main


@pytest.fixture(scope="session")
def real_data():
    """Public data that may not be committed. The folders of other sites lie beside Marmousi2's."""

    def path(name):
        if not (file := MARMOUSI_FOLDER.parent / name).exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{file} is missing.")
        return file

    return path


@pytest.fixture(scope="session")
def marmousi_files():
    folder = MARMOUSI_FOLDER
    files = [folder / "MODEL_P-WAVE_VELOCITY_1.25m.segy.tar.gz", folder / "vp_marmousi-ii.segy.gz"]
    if not all(file.exists() for file in files):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"The Marmousi2 files are not in {folder}."
        )
    return files


@pytest.fixture(scope="session")
def marmousi(marmousi_files):
    import bedcore
    from bedcore.files.upload import Upload
    from bedcore.scenarios import marmousi2
    from bedcore.seismic import download

    if not marmousi2.installed():
        download.install(Upload.read(marmousi_files[0]))
    return bedcore.scenario("source-location", model="marmousi2")


@pytest.fixture(scope="session")
def examples():
    return ROOT / "assets" / "examples"


@pytest.fixture
def downloads(monkeypatch):
    """What a page offers, by the button's label."""
    offered = {}
    monkeypatch.setattr(
        "streamlit.download_button", lambda label, data, *_, **__: offered.__setitem__(label, data)
    )
    return offered


@pytest.fixture
def cli(capsys):
    """Runs a command. Gives its JSON, or with `refused` its one line of complaint."""
    from bedcore.cli import main

    def run(*arguments, refused=False):
        code = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert code == (2 if refused else 0), err
        if not refused:
            return json.loads(out)
        [line] = [line for line in err.splitlines() if line.startswith("bedcore:")]
        assert out == ""
        return line

    return run


def group_of(item):
    """A group runs in one worker, to share its fixtures and results.

    All tests that `visit` pages ask much the same.
    """
    return "pages" if hasattr(item.module, "visit") else item.path.stem.removeprefix("test_")


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in this hook too.
def pytest_collection_modifyitems(items):
    from bedcore.estimators import REGISTRY

    training = [name for name, entry in REGISTRY.items() if entry.trains]
    for item in items:
        if (
            any(re.search(f"(?<![a-z]){name}(?![a-z])", item.name) for name in training)
            or "marmousi" in item.name
        ):
            item.add_marker(pytest.mark.slow)
        item.add_marker(pytest.mark.xdist_group(group_of(item)))
    slow = Counter(group_of(item) for item in items if item.get_closest_marker("slow"))
    order = [*LONGEST, *(group for group, _ in slow.most_common()), *map(group_of, items)]
    items.sort(key=lambda item: order.index(group_of(item)))
