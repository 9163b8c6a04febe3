"""The manual's examples run, and its site builds."""

import json
import re
import shlex
import subprocess
import sys
from importlib.metadata import version

import pytest
import yaml

import bedcore
from bedcore.cli.arguments import parser
from bedcore.files.upload import Upload
from bedcore.stored.scenario_file import loads
from pages.components.views.lessons.lesson_file import read_lesson
from tests.conftest import ROOT
from tools.pictures import PICTURES, files_in, tutorial_files


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def example(name, language):
    return examples(name, language)[0]


def commands_in(name):
    """The arguments of each `bedcore` command in the page's shell blocks."""
    lines = "".join(examples(name, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("bedcore ")]


def test_the_python_example():
    names = {}
    exec(example("api.md", "python"), names)
    assert len(names["best"].design) == 3
    exec(example("networks.md", "python"), names)
    assert len(names["best"].sites) == 3
    exec(example("instruments.md", "python"), names)
    assert sorted(site["type"] for site in names["best"].sites) == [
        "array",
        "seismometer",
        "seismometer",
    ]
    exec(examples("networks.md", "python")[1], names)
    assert names["mine"].delays.size == names["fit"].velocity_error > 0


def test_the_example_that_plots(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(examples("api.md", "python")[1], {"bedcore": bedcore})
    assert "The second receiver" in (tmp_path / "curve.svg").read_text(encoding="utf-8")


def test_the_scenario_file_and_the_lesson(tmp_path):
    assert loads(Upload("s.toml", example("files.md", "toml").encode())).plan.own_design == (
        700,
        1500,
    )
    (tmp_path / "lesson.toml").write_text(example("teaching.md", "toml"))
    assert read_lesson(tmp_path / "lesson.toml").step[0].plan().scenario.depth == 800


@pytest.mark.parametrize(
    "path",
    [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))],
    ids=lambda path: path.name,
)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_tour_agrees_with_the_engine():
    names = {}
    exec(example("tour.md", "python"), names)
    scenario = bedcore.from_arrays(names["table"], names["NOISE"], positions=names["candidates"])
    ours = bedcore.eig(scenario, names["candidates"][names["design"]]).eig
    # The tour averages 2,000 terms of unit variance, so this is three standard errors.
    assert names["eig"](names["design"]) == pytest.approx(ours, abs=0.067)
    assert ours == pytest.approx(bedcore.design(scenario).eig, abs=0.02)


def test_the_tutorial_and_the_readme_run(tmp_path):
    first, whole = tutorial_files()
    *_, use = examples("own-problems.md", "python")
    exec(first, {})
    (path := tmp_path / "well.py").write_text(whole, encoding="utf-8")
    assert bedcore.scenario(path).make_space().label(48) == "48 h"
    exec(whole + use, names := {})
    assert len(names["best"].design) == 3
    # The question is an open one.
    assert 0.5 < bedcore.accuracy(names["problem"], [], question="harm").chance < 0.8
    exec(example("../README.md", "python"), names)
    assert bedcore.eig(names["problem"], [(0, 0)]).eig == pytest.approx(4.707, abs=0.12)


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """Saves a page's example files, and runs its quick commands among them.

    Gives their results in order.
    """

    def run(name):
        monkeypatch.chdir(tmp_path)
        for file, text in files_in(name).items():
            (tmp_path / file).write_text(text, encoding="utf-8")
        return [cli(*command) for command in commands_in(name) if command[0] in ("eig", "design")]

    return run


@pytest.mark.parametrize("name", ["install.md", "lecturer.md", "seismologist.md", "student.md"])
def test_the_slow_commands_at_least_have_known_options(name):
    for command in commands_in(name):
        unknown = parser().parse_known_args(command)[1]
        assert [each for each in unknown if not each.endswith(".py")] == []


@pytest.mark.slow
def test_the_seismologists_path_gives_the_figures_that_it_quotes(follow, tmp_path):
    design, required, _ = follow("seismologist.md")
    assert design["located"] == pytest.approx(0.98, abs=0.01)
    epicentres = [each["by_picks"][0] for each in (design, design["ring"], design["corrected"])]
    assert epicentres == pytest.approx([860, 990, 240], rel=0.05)
    assert required["met"] and len(required["design"]) == 3
    assert (tmp_path / "sites.kml").read_text(encoding="utf-8").count("<Placemark>") == 3


def test_the_students_path_gives_the_figures_that_it_quotes(follow, capsys):
    formula, _sphere = examples("student.md", "python")
    exec(formula, {})
    assert capsys.readouterr().out == "2.3 nats, against 2.3\n"
    near, far, by_dn, sphere = follow("student.md")
    assert [near["eig"], far["eig"], by_dn["eig"]] == pytest.approx([1.43, 0.17, 1.84], abs=0.01)
    assert by_dn["warnings"]
    above, aside = sorted(sphere["design"])
    assert above < 5 < 10 < aside


def test_every_picture_is_shown_and_can_be_taken_again():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    shown = {
        (ROOT / "docs" / target).resolve() for target in re.findall(r"\]\(([^)]+\.png)\)", manual)
    }
    assert shown == {(ROOT / picture.path).resolve() for picture in PICTURES}


def test_the_reference_has_every_public_name():
    listed = set(re.findall(r"^\.\. [\w:]+:: (\S+)", page("reference.md"), re.MULTILINE))
    assert {name for name in listed if name.count(".") == 1} == {
        f"bedcore.{name}" for name in bedcore.__all__
    }
    for module, names in re.findall(
        r"^from (bedcore\S+) import (.+)", page("extending.md"), re.MULTILINE
    ):
        assert all(
            {f"{module}.{name}", f"bedcore.{name}"} & listed for name in names.split(", ")
        ), names


def test_the_citation_is_of_this_version_and_of_the_paper_in_the_bibliography():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == version("bedcore")
    assert citation["preferred-citation"]["doi"] in page("references.bib")


@pytest.mark.slow
def test_the_site_builds_without_warnings_and_loads_nothing_from_elsewhere(tmp_path):
    command = [sys.executable, "-m", "sphinx", "-q", "-W", ROOT / "docs", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    index = json.loads(
        (tmp_path / "searchindex.js")
        .read_text(encoding="utf-8")
        .removeprefix("Search.setIndex(")[:-1]
    )
    assert set(index["docnames"]) == {path.stem for path in (ROOT / "docs").glob("*.md")}
    assert "bedcore" in index["objects"] and "posterior" in index["terms"]
    for path in tmp_path.glob("*.html"):
        assert not re.search(
            r'<(script|link|img)\b[^>]*(src|href)="(https?:)?//', path.read_text(encoding="utf-8")
        )
