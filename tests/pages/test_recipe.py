"""The manual's recipe for a scenario, followed to the letter in a copy of the project."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.harness import chromium, redraw, server
from tests.conftest import ROOT
from tests.pages.test_browser import answer, opened

pytestmark = pytest.mark.slow
MANUAL = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
RECIPE = MANUAL.partition("## A scenario\n")[2].partition("\n## ")[0]
CODE = re.search(r"```python\n(.*?)```", RECIPE, re.DOTALL)[1]
DESIGN, APP = (
    shlex.split(line) for line in re.findall(r"^    (bedcore .*)$", RECIPE, re.MULTILINE)
)
NOT_SCENARIOS = """
from dataclasses import dataclass, field
from bedcore.scenarios.avo import Avo

class _Private(Avo):
    name = "private"

class Nameless(Avo):
    pass

class Taken(Avo):
    name = "co2"

@dataclass(frozen=True)
class Needy(Avo):
    name = "needy"
    data: str = field(kw_only=True)
"""


def write(path, content):
    path.write_text(content, encoding="utf-8")


def changed(path, *changes):
    content = path.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in content
        content = content.replace(old, new)
    return content


def give_it_a_page(project):
    """A second scenario, with a copy of the AVO page in the menu. It has no picture and no text."""
    scenarios, pages = project / "bedcore" / "scenarios", project / "pages"
    write(
        scenarios / "listed.py",
        CODE.replace("class Gravity", "class Listed").replace('"gravity"', '"listed"'),
    )
    write(pages / "listed.py", changed(pages / "avo.py", ("Avo", "Listed"), ("avo", "listed")))
    menu = pages / "components" / "page.py"
    write(menu, changed(menu, ("MENU = {\n", 'MENU = {\n    "listed": "By hand",\n')))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    for folder in ("bedcore", "pages", "assets", ".streamlit"):
        # It keeps the timestamps, so numba's cache still serves.
        shutil.copytree(ROOT / folder, project / folder)
    shutil.copy(ROOT / "app.py", project)
    write(project / re.search(r"save this as `(.*?)`", RECIPE)[1], CODE)
    write(project / "bedcore" / "scenarios" / "others.py", NOT_SCENARIOS)
    give_it_a_page(project)
    return project


def python(project, *arguments):
    environment = os.environ | {"PYTHONPATH": str(project)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=project, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def dashboard(project):
    with (
        server((sys.executable, "-m", *APP), {"PYTHONPATH": str(project)}, project) as running,
        chromium() as browser,
    ):
        yield browser, running


def click(page, element):
    with redraw(page):
        element.click()
    assert (
        not page.get_by_test_id("stException").count()
        and not page.get_by_test_id("stAlertContentError").count()
    )


def test_only_scenarios_are_found_and_the_papers_come_first(project):
    done = python(
        project,
        "-c",
        "from bedcore.scenarios import SCENARIOS; print(*SCENARIOS, SCENARIOS['co2'])",
    )
    *names, _, co2 = done.stdout.split()
    assert names[:4] == ["source-location", "avo", "co2", "dn-failure"] and "Co2" in co2
    assert {"listed", "gravity"} <= set(names) and not {"private", "needy", "site", "table"} & set(
        names
    )
    assert "others.Taken is left out" in done.stderr and done.stderr.count("is left out") == 1


def test_one_file_gives_the_command_and_the_page(project, dashboard):
    found = json.loads(python(project, "-m", *DESIGN, "--json").stdout)
    with opened(*dashboard, "") as page:
        expect(page.locator(".st-key-menu").get_by_role("link", name="Gravity")).to_be_visible()
        click(page, page.locator(".st-key-cards").get_by_role("link", name="Gravity"))
        assert re.search(r"/scenario\?.*scenario=gravity", page.url)
        expect(page.locator("h1")).to_have_text(
            "Where should gravimeters stand to find a buried sphere?"
        )
        expect(answer(page)).to_contain_text(
            re.compile(r"depth error.*\sm.*centre error.*\sm.*mass error.*\st\.")
        )
        expect(page.get_by_text("A dense body pulls hardest")).to_be_visible()
        # The curve, the data and three posteriors.
        expect(page.locator(".vega-embed svg.marks")).to_have_count(5)
        for chart in page.locator(".chart").all():
            box = chart.bounding_box()
            assert box["y"] + box["height"] <= 768

        with redraw(page):
            page.get_by_role("slider", name="Receivers").press("ArrowRight")
        expect(page.locator(".more")).to_contain_text(f"gain {found['eig']:.2f}")
        with redraw(page):
            # One receiver keeps the rest quick.
            page.get_by_role("slider", name="Receivers").press("Home")
        before = answer(page).inner_text()
        click(page, page.get_by_text("Scenario settings"))
        with redraw(page):
            page.get_by_role("slider", name="Sensor height").press("End")
        assert answer(page).inner_text() != before

        for tab, content in (
            ("Sweep", "Error left (%)"),
            ("Your design", "Evenly spaced"),
            ("Share and export", "bedcore.scenario('gravity', height=20.0)"),
        ):
            click(page, page.get_by_role("tab", name=tab))
            expect(page.get_by_text(content).first).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("button", name="Scenario file", exact=True).click()
        download.value.save_as(saved := project / "gravity.toml")

        click(page, page.get_by_role("tab", name="How it works"))
        estimators = page.get_by_role("link", name="Compare the estimators").get_attribute("href")
        click(page, page.get_by_role("link", name="Weigh the trade-offs"))
        expect(answer(page)).to_contain_text("in mass")
        with redraw(page):
            page.goto(f"{dashboard[1].url}/{estimators}")
        expect(answer(page)).to_contain_text("reads closest")
        assert "scenario=gravity" in page.url

        click(page, page.get_by_text("Share and export"))
        page.locator("input[type=file]").last.set_input_files(saved)
        expect(page).to_have_url(re.compile(r"/scenario\?(?=.*scenario=gravity)(?=.*height=20)"))
        expect(answer(page)).to_contain_text("This receiver")


def test_a_copy_of_the_avo_page_needs_no_picture(dashboard):
    with opened(*dashboard, "listed?receivers=1") as page:
        expect(answer(page)).to_contain_text("mass error")
        expect(page.get_by_text("Data that the prior predicts")).to_be_visible()
        expect(page.get_by_text("A dense body pulls hardest")).to_be_visible()
        menu = page.locator(".st-key-menu")
        # It may be drawn after the answer.
        expect(menu).to_contain_text("By hand", use_inner_text=True)
        assert "Listed" not in menu.inner_text()
        click(page, page.get_by_role("tab", name="Two by gradient"))
