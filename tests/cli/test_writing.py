"""No command loses a file."""

import json
import os
import shutil
import stat
import threading

import pytest

import bedcore
from bedcore.cli import exporting
from bedcore.runtime.writing import write_file
from pages.components.standalone.document import Document
from tests.own.problems import written

STATIONS = "name,latitude,longitude\nA,46.0,7.0\nB,46.05,7.0\nC,46.0,7.07\nD,46.05,7.07\n"
posix = pytest.mark.skipif(os.name != "posix", reason="It needs POSIX links, pipes or limits.")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stations.csv").write_text(STATIONS)
    return tmp_path


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr("bedcore.api.tasks.searched", lambda plan: pytest.fail("The search began."))
    monkeypatch.setattr(
        exporting, "_of_dashboard", lambda module: pytest.fail("The page was begun.")
    )


@posix
def test_a_failed_write_keeps_the_old_file(tmp_path):
    import resource

    (path := tmp_path / "sites.csv").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            write_file(path, bytes(1000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@posix
def test_a_link_a_pipe_and_permissions_stay_what_they_are(tmp_path):
    (real := tmp_path / "real.csv").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(real)
    write_file(link, b"new")
    assert (
        link.is_symlink()
        and real.read_text() == "new"
        and stat.S_IMODE(real.stat().st_mode) == 0o640
    )
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    threading.Thread(target=write_file, args=(pipe, b"sent"), daemon=True).start()
    assert pipe.read_text() == "sent" and pipe.is_fifo()


@posix
@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("network --stations stations.csv", "stations.csv", "one of the inputs"),
        ("network --stations stations.csv", "folder.csv/../stations.csv", "one of the inputs"),
        ("network --stations soft.csv", "hard.csv", "one of the inputs"),
        ("saved.toml", "soft.csv", "one of the inputs"),
        ("network", "nowhere/sites.csv", "folder does not exist"),
        ("network", "folder.csv", "is a folder"),
        ("network", "stations.csv/sites.csv", "Not a directory"),
        ("network --cable-length 2000", "sites.txt", "only fibre"),
    ],
)
def test_a_target_is_refused_before_the_search(cli, here, no_search, source, target, cause):
    (here / "folder.csv").mkdir()
    (here / "soft.csv").symlink_to("stations.csv")
    (here / "hard.csv").hardlink_to("stations.csv")
    (here / "saved.toml").write_text(
        'format = 5\nscenario = "network"\n[network.stations]\nfile = "stations.csv"'
    )
    assert cause in cli("design", *source.split(), "--export", target, refused=True)
    assert (here / "stations.csv").read_text() == STATIONS and len(list(here.iterdir())) == 5


def test_with_no_new_station_each_export_lists_none(cli, here):
    for name in (names := ["a.csv", "a.geojson", "a.kml", "a.txt"]):
        (here / name).write_text("N01")
    exports = [f"--export={name}" for name in names]
    assert not cli(
        "design", "network", "--within=5000", "--share=0.5", "--set=step=2500", *exports
    )["design"]
    table, features, marks, text = ((here / name).read_text() for name in names)
    assert table.startswith("name,") and table.count("\n") == text.count("\n") == 1
    assert (
        json.loads(features)["features"] == []
        and "<Document>" in marks
        and "Placemark" not in marks
    )


def test_a_page_replaces_only_a_page_of_bedcore_unless_it_is_named(cli, here, monkeypatch):
    from pages.components.standalone import scenario_page

    monkeypatch.setattr(scenario_page, "scenario_page", lambda plan: Document().html("AVO", "new"))
    (page := here / "avo.html").write_text("<footer>Made with bedcore, and by me</footer>")
    assert (
        "no page that bedcore wrote" in cli("export", "avo", refused=True)
        and "by me" in page.read_text()
    )
    cli("export", "avo", "--out", "avo.html")
    cli("export", "avo")
    page.write_text(
        '<footer>Made with bedcore on 2026-01-02.</footer>\n<script type="application/json" '
        'id="data">'
    )
    cli("export", "avo")
    assert "<main>new</main>" in page.read_text()


@pytest.mark.parametrize("name", ["index.html", "lesson-2-step-1.html"])
def test_the_lessons_replace_no_page_of_the_users(cli, here, no_search, name):
    (here / name).write_text("mine")
    assert "no page that bedcore wrote" in cli("export", "lessons", "--out", here, refused=True)


def test_a_file_that_a_problem_reads_is_an_input(cli, here, no_search):
    (here / "about.html").write_text("<p>Mine</p>")
    (here / "empty.csv").touch()
    path = written(
        here, more="noise=1, description=open('about.html').read() + open('empty.csv').read()"
    )
    assert "one of the inputs" in cli("export", path, "--out", "about.html", refused=True)
    with pytest.raises(bedcore.InputError, match="one of the inputs"):
        bedcore.study(path, out="empty.csv")


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("stations.csv", "not a bedcore study"),
        ("uv", "uv.lock"),
        (".", "folder"),
        (os.devnull, "device"),
    ],
)
def test_a_study_destroys_no_other_file(cli, here, out, cause):
    shutil.copy("stations.csv", "uv.lock")
    assert cause in cli("study", "avo", "--estimators", "dn", "--out", out, refused=True)
    assert [each.read_text() for each in here.iterdir()] == [STATIONS] * 2
