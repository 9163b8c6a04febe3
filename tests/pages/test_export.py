"""Pages in one file, read as a visitor would: from disk, in a browser, with no network."""

import itertools
import math
import re
from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import bedcore
from bedcore.api.options import plan_of
from bedcore.report.prose import prose
from bedcore.report.report import unmarked
from bedcore.scenarios.settings import NONE
from pages.components.seismic import network_frames
from pages.components.seismic.network_frames import NetworkFrames
from pages.components.standalone import frames
from pages.components.views.lessons import lesson_site
from tests.conftest import ROOT
from tests.pages.test_browser import browser  # noqa: F401

HOSTILE = "</script><img src=x onerror=alert(1)>"
PROBLEM = f'''"""Is {HOSTILE} deep?

About ![it](http://127.0.0.1:9/a.png) {HOSTILE}
"""
from scipy.stats import norm
import bedcore

problem = bedcore.problem(
    lambda x, depth: depth * x,
    {{"depth": norm(0, 100)}},
    bedcore.Sites({{"A": 1, "<b>B</b>": 2, "C": 3}}),
    noise=100,
    units={{"depth": {HOSTILE!r}}},
)
'''


@contextmanager
def from_disk(browser, path, width=1366, **how):  # noqa: F811
    with browser.new_context(
        viewport={"width": width, "height": 768}, offline=True, **how
    ) as context:
        page, faults = context.new_page(), []
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("file:", "data:")) or faults.append(request.url)
            ),
        )
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        page.goto(path.as_uri())
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not faults


def stops(page, name):
    """Moves the slider through its range, and gives each value."""
    slider = page.locator(f"input[name={name}]")
    for index in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(index))
        yield slider.locator("..").locator("output").inner_text()


def numbers(text):
    return [
        float(each.replace(",", ""))
        for each in re.findall(r"\d[\d,]*\.?\d*", re.sub(r"<[^>]*>", "", text))
    ]


@pytest.mark.slow
def test_every_stop_shows_the_engines_design_on_a_phone(browser, cli, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setattr(frames, "FINE", (1, 3))
    cli(
        "export",
        "avo",
        "--noise",
        0.07,
        "--set",
        "depth=600",
        "--out",
        path := tmp_path / "new" / "page.html",
    )
    with from_disk(browser, path, 360) as page:
        assert page.locator("output").all_inner_texts() == ["2", "0.07"]
        start = page.locator(".answer").inner_text()
        for noise in stops(page, "noise"):
            for count in map(int, stops(page, "receivers")):
                design = bedcore.design("avo", count, noise=float(noise), depth=600).design
                [error] = bedcore.accuracy("avo", design, noise=float(noise), depth=600).errors
                assert numbers(page.locator(".told .detail").inner_text()) == pytest.approx(
                    sorted(design), abs=0.5
                )
                assert numbers(page.locator(".answer b").inner_text()) == pytest.approx(
                    [error], abs=0.5
                )
                assert (
                    page.locator("figure").first.locator(".mark-symbol path:visible").count()
                    == count
                )
            assert f"noise is about {noise} in amplitude" in page.inner_text("main")
        assert "600 m deep" in page.inner_text("main") and not re.search(
            r"\bnats?\b|EIG", page.inner_text("main")
        )
    with from_disk(browser, path, java_script_enabled=False) as page:  # As a mail program shows it.
        assert page.locator(".answer").inner_text() == start and "web browser" in page.inner_text(
            "#no-script"
        )
        assert page.locator("figure").first.locator(".mark-symbol path:visible").count() == 2


@pytest.mark.slow
def test_an_own_problem_has_its_closed_form_and_its_text_stays_text(
    browser,  # noqa: F811
    cli,
    tmp_path,
    monkeypatch,
):
    monkeypatch.setattr(frames, "COARSE", (1, 4))
    (tmp_path / "mine.py").write_text(PROBLEM)
    cli("export", tmp_path / "mine.py", "--out", path := tmp_path / "page.html")
    with from_disk(browser, path) as page:
        assert page.inner_text("h1") == page.title() == f"Is {HOSTILE} deep?"
        assert page.locator(".told .detail").inner_text().startswith("At <b>B</b>")
        for noise in map(float, stops(page, "noise")):
            for count in map(int, stops(page, "receivers")):
                assert not page.locator("img").count()
                if count > 3:
                    assert "No design" in page.inner_text(".answer")
                    continue
                error = (100**-2 + sum(x**2 for x in (3, 2, 1)[:count]) / noise**2) ** -0.5
                assert numbers(page.inner_text(".answer b"))[0] == pytest.approx(error, rel=0.05)


@pytest.mark.slow
def test_a_networks_sliders_give_the_engines_figures():
    plan = plan_of(bedcore.network(step=2500), velocities="regional", velocity_error=0.3)
    export = network_frames.NetworkFrames(plan)
    *others, count = export.sliders()
    assert [each.start for each in (*others, count)] == [0.05, 1, network_frames.AS_SET, 2]
    cases = {network_frames.AS_SET: {"velocities": "regional", "velocity_error": 0.3}}
    for velocities, magnitude in zip(others[2].values, itertools.cycle(others[1].values)):
        values = {"noise": 0.02, "magnitude": magnitude, "velocities": velocities}
        network = bedcore.network(step=2500, **values | cases.get(velocities, {}))
        found = bedcore.design(network, 2)
        expected = bedcore.accuracy(network, found.design)
        as_it_stands, report = export.row(values, [0, 2]).reports
        located, _, *errors = numbers(report.headline)[:4]
        assert located == pytest.approx(100 * expected.located, abs=0.5)
        assert errors == pytest.approx(expected.by_picks, rel=0.05)  # They have two digits.
        latitudes = [row["Latitude (°)"] for row in report.tables[0].rows]
        assert latitudes == [f"{site['latitude']:.5f}" for site in found.sites]
        assert "As it stands" in as_it_stands.headline
        assert "This place is made up." in report.assumptions


def test_stations_placed_by_hand_are_kept_as_the_sliders_move():
    plan = plan_of(bedcore.network(step=2500), magnitude=NONE, within=500, share=0.9)
    plan = replace(plan, own_design=plan.scenario.make_space().positions([(3000, 0), (0, -4000)]))
    export = network_frames.NetworkFrames(plan)
    *others, count = export.sliders()
    reports = export.row({each.key: each.values[0] for each in others}, count.values).reports
    assert [len(each.tables[0].rows) for each in reports] == [0, 1, 2]
    assert reports[2].tables[0].rows[1]["North (m)"] == "-4,000"
    for each in reports:
        assert "the requirement of 90% is not met" in unmarked(each.headline)
        assert network_frames.HELD in each.details[0]


@pytest.mark.slow
def test_the_lessons_ask_first_and_then_reveal(browser, cli, tmp_path, monkeypatch):  # noqa: F811
    files = sorted((ROOT / "assets" / "lessons").glob("*.toml"))
    first, second = map(lesson_site.read_lesson, files[:2])
    lessons = {"a": replace(first, step=first.step[:2]), "b": replace(second, step=second.step[:1])}
    lessons = {
        key: replace(each, step=[replace(step, controls={"noise": [0.1]}) for step in each.step])
        for key, each in lessons.items()
    }
    monkeypatch.setattr(lesson_site, "lesson_files", lambda: {key: key for key in lessons})
    monkeypatch.setattr(lesson_site, "read_lesson", lessons.get)
    monkeypatch.setattr(lesson_site, "GUESSES", 8)
    (tmp_path / "notes.txt").write_text("mine")
    assert (
        len(cli("export", "lessons", "--out", tmp_path)["files"]) == 5
        and (tmp_path / "notes.txt").exists()
    )
    with from_disk(browser, tmp_path / "index.html", 360) as page:
        page.get_by_role("link", name=first.title).click()
        assert "nats" not in page.locator(
            ".beside > div"
        ).last.inner_text() and not page.is_visible(".answer")
        page.get_by_label("3,000 m").check()
        page.get_by_role("button", name="Reveal").click()
        expect(page.locator(".answer")).to_have_text(
            "“1,050 m” comes first. You predicted “3,000 m”."
        )
        for noise in stops(page, "noise"):
            assert (
                f"gains {bedcore.eig('avo', [1050], noise=float(noise)).eig:.2f}"
                in page.inner_text("main")
            )
        page.get_by_role("link", name="Next").last.click()
        page.get_by_role("button", name="Reveal").click()
        expect(page.locator("math").first).to_be_visible()
        page.get_by_role("link", name="Next lesson").last.click()
        picture = page.locator(".pick svg")
        picture.click(position={"x": picture.bounding_box()["width"] - 5, "y": 60})
        [guess] = numbers(page.locator("output").first.inner_text())
        assert math.isclose(guess, bedcore.scenario("source-location").candidates[-1], abs_tol=100)
        page.get_by_role("button", name="Reveal").click()
        expect(page.locator(".answer")).to_contain_text(f"Yours, at {guess:,.0f}")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "Unknown scenario"),
        (["avo", "--out", "mine.py"], "ends in .html"),
        (["avo", "--out", "taken/page.html"], "a file is in its way"),
        (["avo", "--exclude", "0:9000"], "xclude"),
        (["lessons", "--out", "taken"], "a file is in its way"),
        (["lessons", "--noise", "1"], "--noise has no use"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").write_text("mine")
    assert cause in cli("export", *arguments, refused=True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


def test_markdown_brings_in_no_tags_of_its_own():
    html = prose(
        r"**a** <i>b</i> $\sqrt{2}$ $\text{<script>}$ $\href{javascript:x}{y}$ [z](javascript:x) "
        r"\$5"
    )
    assert "<strong>a</strong>" in html and "<msqrt>" in html and "$5" in html
    assert not re.search("<i>|<script|href=", html)


@pytest.mark.slow
def test_an_error_that_rises_with_better_velocities_is_explained():
    frames = NetworkFrames(plan_of("network", receivers=1, noise=0.1, velocities="regional"))
    rough, corrected = (
        frames.result({"velocities": each}, 1) for each in ("regional", "corrected")
    )
    assert corrected.accuracy.performance.by_picks[1] > rough.accuracy.performance.by_picks[1]
    same_site = bedcore.accuracy("network", rough.design, noise=0.1, velocities="corrected")
    assert same_site.by_picks[1] < rough.accuracy.performance.by_picks[1]
    assert (
        f"±{round(same_site.by_picks[1], -2):,.0f}\xa0m in depth here"
        in frames.report(corrected).details[0]
    )
