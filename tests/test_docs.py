"""The manual's examples run."""

import re

import pytest

from bedcore.files.scenario_file import loads
from bedcore.files.upload import Upload
from pages.components.lesson_file import read_lesson
from tests.conftest import ROOT


def example(name, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / name).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example():
    names = {}
    exec(example("api.md", "python"), names)
    assert len(names["best"].design) == 3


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
