"""The manual's examples run."""

import re

import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.sites.scenario_file import loads
from pages.components.views.lessons.lesson_file import read_lesson
from tests.conftest import ROOT


def example(name, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / name).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example():
    names = {}
    exec(example("api.md", "python"), names)
    assert len(names["best"].design) == 3
    exec(example("networks.md", "python"), names)
    assert len(names["best"].sites) == 3
    exec(example("instruments.md", "python"), names)
    assert sorted(site["type"] for site in names["best"].sites) == ["array", "seismometer", "seismometer"]
    exec(example("accuracy.md", "python"), names)
    assert names["mine"].delays.size == names["fit"].velocity_error > 0


def test_the_scenario_file_and_the_lesson(tmp_path):
    assert loads(Upload("s.toml", example("files.md", "toml").encode())).plan.own_design == (700, 1500)
    (tmp_path / "lesson.toml").write_text(example("teaching.md", "toml"))
    assert read_lesson(tmp_path / "lesson.toml").step[0].plan().scenario.depth == 800


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda path: path.name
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
    first, more_words, whole, use = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "own-problems.md").read_text(), re.S
    )
    (path := tmp_path / "well.py").write_text(first + more_words)
    assert bedcore.scenario(path).label(48) == "48 h"
    exec(whole + use, names := {})
    assert len(names["best"].design) == 3
    assert 0.5 < bedcore.accuracy(names["problem"], [], question="harm").chance < 0.8  # The question is an open one.
    exec(example("../README.md", "python"), names)
    assert bedcore.eig(names["problem"], [(0, 0)]).eig == pytest.approx(4.707, abs=0.12)
