"""The dashboard in Chromium, on real servers."""

import operator
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from bedcore.report.charts.figure import OWN
from benchmarks.harness import PAGES, SCENARIO_PAGES, chromium, redraw, server
from benchmarks.harness import QUIET as FLAGS
from tests.conftest import ROOT
from tests.own.problems import written

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)
STREAMLIT = (sys.executable, "-m", "streamlit", "run", ROOT / "app.py")
# With no GPU, the pulse of Streamlit's placeholders costs nearly as much as the page that they wait
# for.
STILL = """const sheet = new CSSStyleSheet();
sheet.replaceSync(
    "*, ::before, ::after { animation-duration: 0s !important; transition: none !important }");
document.adoptedStyleSheets = [sheet];"""

LATE = """const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    const kept = data.slice();
    setTimeout(() => send.call(this, kept), %d);
};"""


@pytest.fixture(scope="module")
def browser():
    """Chromium's headless shell where there is one: the same engine, without a window's toolbars to
    draw.
    """
    if shell := shutil.which("chromium-headless-shell"):
        with (
            sync_playwright() as tool,
            tool.chromium.launch(executable_path=shell, args=FLAGS.split()) as browser,
        ):
            yield browser
    else:
        with chromium() as browser:
            yield browser


@pytest.fixture(scope="module")
def running():
    with server(STREAMLIT) as running:
        yield running


@pytest.fixture(scope="module")
def another(tmp_path_factory):
    """The `bedcore app` command, with no Marmousi2, in a folder of modules that must not be
    imported.

    It knows nothing that `running` was told. Only one test may upload to it, as that one counts
    what it holds.
    """
    folder, cache = tmp_path_factory.mktemp("current"), tmp_path_factory.mktemp("cache")
    for name in ("signal", "random", "numpy"):
        (folder / f"{name}.py").write_text("raise SystemExit(9)")
    (solved := Path(os.environ["BEDCORE_CACHE"]) / "times").mkdir(exist_ok=True)
    shutil.copytree(solved, cache / "times", ignore=shutil.ignore_patterns("*.partial"))
    command = (Path(sysconfig.get_path("scripts")) / "bedcore", "app")
    with server(command, {"BEDCORE_CACHE": str(cache)}, folder) as another:
        yield another


@contextmanager
def opened(browser, running, address, delay=0):
    """A new visitor. Nothing may fail on the page, or be fetched from elsewhere.

    What they send is late by the `delay`, in milliseconds.
    """
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.add_init_script(STILL)
        if delay:
            context.add_init_script(LATE % delay)
        page, faults = context.new_page(), []
        page.set_default_timeout(60_000)
        context.route(
            re.compile(r"^https?://(?!127\.0\.0\.1)"),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: faults.append(error))
        with redraw(page):
            page.goto(f"{running.url}/{address}")
        yield page
        assert not faults and not page.get_by_test_id("stException").count()


def answer(page):
    return page.locator(".answer").first


@pytest.mark.parametrize("name", PAGES)
def test_a_deep_link_opens_on_a_fresh_server_and_a_slider_changes_the_answer(browser, name):
    address = {"lessons": "lessons?revealed=1"}.get(name, name)
    with server(STREAMLIT) as fresh, opened(browser, fresh, address) as page:
        if name == "your_site":
            for step in (
                page.get_by_role("button", name="Load a made-up"),
                page.get_by_role("button", name="Design the survey"),
            ):
                with redraw(page):
                    step.click()
        results = page.locator(".answer, .rows, [data-testid=stCaptionContainer]")
        before = results.all_inner_texts()
        with redraw(page):
            page.get_by_role("slider", name=re.compile("noise", re.IGNORECASE)).press("End")
        assert results.all_inner_texts() != before
        expect(page.locator(".vega-embed svg").first).to_be_visible()
        assert not page.get_by_test_id("stAlertContentError").count()


@pytest.mark.parametrize("name", SCENARIO_PAGES)
def test_the_answer_and_the_pictures_fit_a_small_screen(browser, running, name):
    with opened(browser, running, name) as page:
        expect(page.locator(".vega-embed svg").nth(2)).to_be_visible()
        for element in (answer(page), *page.locator("[data-book] .chart").all()):
            box = element.bounding_box()
            assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366


def test_clicked_receivers_travel_in_the_address(browser, running, another):
    with opened(browser, running, "avo?seed=5") as page:
        for x in (200, 450, 450, 300):  # The second click at one place removes its receiver.
            with redraw(page):
                click_chart(page, x)
        address, yours = page.url, page.get_by_text("Yours, at").inner_text()
        assert re.search(r"own=\d+(,|%2C)\d+($|&)", address) and "seed=5" in address
    with opened(browser, another, address.rpartition("/")[2]) as page:
        assert page.get_by_text("Yours, at").inner_text() == yours


@contextmanager
def paused(running, page):
    """All that is done meanwhile reaches the server at once."""
    # The browser fetches the code of each kind of element from the server too.
    expect(page.locator(".chart svg").first).to_be_visible()
    expect(page.get_by_test_id("stButton").first).to_be_visible()
    process = psutil.Process(running.pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def click_chart(page, x, y=100):
    expect(page.locator(".chart svg").first).to_be_visible()
    page.locator(".chart").first.click(position={"x": x, "y": y}, force=True)


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click(force=True)


@pytest.mark.parametrize(
    "address", ["avo?seed=5&receivers=3&tab=own", "lessons?view=game&receivers=3"]
)
def test_every_click_counts_while_the_server_is_busy(browser, running, address):
    with opened(browser, running, address) as page:
        with paused(running, page):
            for x in (200, 350, 500):
                click_chart(page, x)
            for name in ["Score my design"] * 2 if "game" in address else ["Another survey"] * 3:
                press(page, name)
        page.wait_for_url(re.compile("revealed=1|survey=3"))
        expect(page.get_by_role("textbox", name="Your receivers")).to_have_value(
            re.compile(r"^\d+,\d+,\d+$")
        )


def test_a_slow_connection_undoes_no_click(browser, running):
    """Each click is sent with the address and the text box of before the one ahead of it."""
    with opened(browser, running, "avo?seed=5&receivers=4&tab=own", delay=700) as page:
        for x in (150, 250, 350, 450):
            click_chart(page, x)
            page.wait_for_timeout(300)
        page.get_by_text("Layers and prior").click()
        expect(page.get_by_role("slider", name="thickness")).to_be_attached()
        assert re.search(r"own=\d+((,|%2C)\d+){3}", page.url)


def test_the_page_follows_the_noise_while_it_is_dragged_and_ends_as_the_server_would(
    browser, running
):
    def shown(page):
        marks = page.locator("[data-book] svg path").evaluate_all(
            "all => all.map(each => each.getAttribute('d') + each.getAttribute('transform'))"
        )
        return [answer(page).inner_text(), page.locator("p.caption").inner_text(), sorted(marks)]

    with opened(browser, running, "avo?seed=3") as page:
        expect(page.locator(".st-key-offer")).to_contain_text("closer search")  # After the frames.
        first = shown(page)
        with paused(running, page):
            page.locator(".st-key-noise-slider [data-testid=stSliderThumbValue]").locator(
                ".."
            ).hover()
            page.mouse.down()
            page.mouse.move(1000, 80, steps=5)
            expect(answer(page)).not_to_have_text(first[0])
            expect(page.locator(".st-key-offer")).to_be_hidden()
            page.mouse.up()
            dragged = shown(page)
        page.wait_for_url(re.compile("noise=0.5"))
    with opened(browser, running, "avo?seed=3&noise=0.5") as page:
        expect(page.locator("[data-book] svg")).to_have_count(3)
        assert shown(page) == dragged and all(map(operator.ne, first, dragged))


def test_the_menu_and_the_back_button_keep_each_page_as_it_was(browser, running):
    def go(name):
        with redraw(page):
            page.get_by_role("link", name=name, exact=True).click()

    with opened(browser, running, "avo?receivers=1&present=1") as page:
        go("AVO")
        go("CO₂")
        assert "present=1" in page.url
        with redraw(page):
            page.get_by_text("Presentation mode").click()
        go("AVO")
        assert page.url.endswith("avo?v=1&receivers=1")
        for move, ending in ((page.go_back, "/co2"), (page.go_forward, "/avo?v=1&receivers=1")):
            with redraw(page):
                move()
            assert page.url.endswith(ending)
        with redraw(page):
            page.get_by_role("slider", name="Receivers").press("ArrowRight")
        expect(answer(page)).to_contain_text("These two")
        page.go_back()
        expect(answer(page)).to_contain_text("This receiver")


def test_files_that_arrive_together_all_load_and_come_back_to_their_owner_alone(browser, running):
    with opened(browser, running, "network?place=own", delay=400) as page:
        for label, name in (
            ("Existing stations", "stations"),
            ("Past events", "events"),
            ("Velocity model", "model"),
        ):
            box = page.get_by_test_id("stFileUploader").filter(has_text=label)
            box.locator("input[type=file]").set_input_files(
                ROOT / "assets" / "picks" / f"{name}.csv"
            )
            page.wait_for_timeout(500)
        for name in ("stations", "events", "model"):
            expect(page.get_by_test_id("stText").filter(has_text=f"{name}.csv")).to_be_visible()
        page.wait_for_url(re.compile("my-files="))
        name = re.search(r"my-files=\w+", page.url)[0]
        address = f"tradeoffs?scenario=network&place=own&most=1&step=2500&{name}"
        with redraw(page):
            page.goto(f"{running.url}/{address}")  # A new session, as after a reload.
        expect(answer(page)).to_contain_text("The target")
        assert not page.get_by_test_id("stAlertContentError").count()
        with opened(browser, running, address) as stranger:
            expect(stranger.get_by_test_id("stAlertContentError")).to_contain_text("does not have")
            assert not stranger.locator(".answer").count()


def test_training_is_drawn_as_it_goes_and_can_be_left(browser, running):
    with opened(browser, running, "avo?effort=4&seed=11") as page:
        page.get_by_role("combobox", name="Estimator").click()
        page.get_by_role("option", name="Variational posterior").click()
        expect(page.get_by_text("var-posterior is learning the curve")).to_be_visible()
        expect(page.get_by_text("Training loss")).to_be_visible()
        page.get_by_role("combobox", name="Estimator").click()
        with redraw(page):
            page.get_by_role("option", name="D_N").click()
        expect(page.get_by_text("is learning the curve")).to_have_count(0)


def upload(page, label, name, content):
    """By label, since the browser mounts a page's uploaders in no fixed order."""
    box = page.get_by_test_id("stFileUploader").filter(has_text=label)
    expect(box).to_have_count(1)  # A replaced one lingers for a moment.
    with redraw(page):
        box.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": content}
        )


def test_uploads_survive_a_bad_one_stay_private_and_reopen(browser, running):
    with opened(browser, running, "your_site") as page:
        upload(page, "Velocity model", "mine.csv", b"depth (m);Vp (km/s)\n0;2,1\n900;3,5\n2500;5")
        upload(page, "Stations", "stations.csv", b"name,x\n<b>**A**</b>,-3000\nB,4000")
        upload(page, "Velocity model", "bad.csv", b"depth,vp\n0,2000\n500,-999")
        expect(page.get_by_test_id("stAlertContentError")).to_contain_text(
            "bad.csv: Vp is -999 at line 3"
        )
        with redraw(page):
            page.get_by_role("button", name="Design the survey").click()
        expect(page.locator(".detail").first).to_contain_text("<b>**A**</b>")
        expected = answer(page).inner_text()
        with redraw(page):
            page.get_by_role("tab", name="Share and export").click()
        with page.expect_download() as download:
            page.get_by_test_id("stDownloadButton").get_by_role(
                "button", name="Scenario file"
            ).click()
        saved = Path(download.value.path()).read_bytes()
    with opened(browser, running, "your_site?view=design") as page:
        expect(answer(page)).to_contain_text("Start with a velocity model")
        upload(page, "Open a scenario file", "site.zip", saved)
        expect(answer(page)).to_have_text(expected)


def test_a_question_is_answered_with_one_click(browser, running):
    with opened(browser, running, "your_site") as page:
        upload(page, "Velocity model", "crust.csv", b"depth,vp\n0,5000\n10,6000\n30,6800")
        expect(page.get_by_test_id("stAlertContentWarning")).to_contain_text("metres or kilometres")
        with redraw(page):
            page.get_by_role("button", name="Kilometres").click()
        expect(page.get_by_role("button", name="Kilometres")).to_have_count(0)
        expect(page.get_by_text(re.compile(r"The section spans .* [3-9]\d,000 m"))).to_be_visible()


def test_users_text_stays_text(browser, running):
    name = "**a** [b](c) www.example.org :red[d] $e$ `f` :smile: me@example.org -> g.csv"
    for address in ("avo?noise=see+www.example.org", "your_site"):
        with opened(browser, running, address) as page:
            if address == "your_site":
                upload(page, "Velocity model", name, b"depth,vp\n0,2000\n500,-999")
            box = page.get_by_test_id("stAlert").filter(has_text="example.org")
            assert not box.locator("p *").count()
            assert (
                name if address == "your_site" else "see www.example.org"
            ) in box.inner_text().replace("\u2060", "")


def test_a_replaced_upload_is_freed(browser, another):
    def held():
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"{another.url}/_stcore/metrics") as reply:
            return sum(
                map(int, re.findall(r'"UploadedFileManager".* (\d+)', reply.read().decode()))
            )

    with opened(browser, another, "your_site") as page:
        for speed in range(2000, 2004):
            upload(
                page,
                "Velocity model",
                "model.csv",
                content := f"depth,vp\n0,{speed}\n900,3000\n#{'x' * 50_000}".encode(),
            )
        assert held() < len(content)


def test_the_app_ignores_modules_in_the_current_folder(browser, another):
    with opened(browser, another, "avo") as page:
        expect(answer(page)).to_contain_text("receivers")


def test_a_failed_marmousi2_download_offers_a_way_on(browser, another):
    with opened(browser, another, "source_location") as page:
        page.get_by_role("button", name="Use the real Marmousi2").click()
        expect(page.get_by_test_id("stAlertContentError")).to_contain_text("Get the file from")
        page.get_by_role("button", name="Use the synthetic basin").click()
        expect(answer(page)).to_contain_text("These two receivers")


def test_a_wheel_built_from_the_git_url_serves_every_page(browser, tmp_path):
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    pip, offline = (
        [sys.executable, "-m", "pip", "--quiet"],
        ["--no-deps", "--no-build-isolation", "--no-index"],
    )
    subprocess.run(
        [*pip, "wheel", *offline, "--wheel-dir", tmp_path, f"git+{ROOT.as_uri()}"], check=True
    )
    subprocess.run(
        [*pip, "--python", python, "install", *offline, *tmp_path.glob("*.whl")], check=True
    )
    # The dependencies are borrowed. A path in a .pth file brings no editable installs with it.
    [packages] = (tmp_path / "env").glob("**/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = subprocess.check_output(
        [python, "-I", "-c", "import bedcore; print(bedcore.__file__)"], text=True
    )
    assert where.startswith(str(packages))
    # So is the compiled code, which would take half a minute to make again. numba knows a source by
    # its size and time.
    for source in (ROOT / "bedcore").rglob("*.py"):
        copy = packages / source.relative_to(ROOT)
        if copy.is_file() and copy.read_bytes() == source.read_bytes():
            shutil.copystat(source, copy)
            (copy.parent / "__pycache__").mkdir(exist_ok=True)
            for cached in source.parent.glob(f"__pycache__/{source.stem}.*.nb[ic]"):
                shutil.copy(cached, copy.parent / "__pycache__")
    with server([python.with_name("bedcore"), "app"], {"PYTHONPATH": ""}, tmp_path) as installed:
        for name in (*PAGES, "scenario?scenario=sounding&receivers=1"):
            with opened(browser, installed, name) as page:
                expect(page.locator("h1.question")).to_be_visible()
                assert not page.get_by_test_id("stAlertContentError").count()
                assert not page.get_by_test_id("stSidebarNav").count(), (
                    "the wheel carries the Streamlit configuration"
                )


def test_the_app_opens_on_a_users_file_and_follows_each_save(browser, tmp_path):
    command = (sys.executable, "-m", "bedcore", "app", written(tmp_path))
    with server(command) as own, opened(browser, own, "") as page:
        # The readings go to x = 2 and 1.8, which leaves a variance of 1 / (1 + 7.24 (slope /
        # noise)²): an error of 0.183, then 0.348, then 0.966.
        expect(answer(page)).to_contain_text(re.compile(r"to ±0\.1[89]"))
        written(tmp_path, "return depth * y")
        expect(page.get_by_test_id("stAlertContentError")).to_contain_text("mine.py, line 6")
        written(tmp_path, "return depth * x / 2")
        expect(answer(page)).to_contain_text(re.compile(r"to ±0\.3[456]"))
        page.get_by_role("slider", name="Noise").press("End")
        expect(answer(page)).to_contain_text(re.compile(r"to ±0\.9[567]"))
        # The sliders that were gone came back where they had been.
        assert page.url.endswith("scenario=mine&noise=5&noise.unit=none")


def test_the_map_fits_a_small_screen_with_equal_axes_and_takes_clicks(browser, running):
    with opened(browser, running, "network?own=5000,0") as page:
        chart = page.locator(".chart").first
        expect(page.locator(".vega-embed svg").nth(3)).to_be_visible()
        box, picture = chart.bounding_box(), chart.locator("image")
        assert box["y"] + box["height"] <= 768
        assert float(picture.get_attribute("width")) == pytest.approx(
            float(picture.get_attribute("height")), rel=0.005
        )
        for drawn, expected in ((1, "your two stations"), (2, "your one station")):
            expect(chart.locator(f'path[fill="{OWN}"]')).to_have_count(drawn)
            with redraw(page):
                chart.click(position={"x": 250, "y": 320})
            expect(answer(page)).to_contain_text(expected)


def test_the_referee_follows_a_changed_network_and_ends_as_its_link_opens(
    browser, running, another
):
    def told(page):
        details = page.locator("details.more").first
        expect(details).to_contain_text("Expected information gain")
        return answer(page).inner_text(), details.text_content()

    with opened(browser, running, "network") as page:
        before = told(page)
        with redraw(page):
            page.get_by_role("slider", name="Pick noise").press("ArrowRight")
        after, address = told(page), page.url.rpartition("/")[2]
    with opened(browser, another, address) as page:
        assert told(page) == after != before


def test_the_map_stays_still_while_a_network_is_worked_out(browser, running):
    watch = """() => {
        window.tops = new Set();
        setInterval(() => tops.add(document.querySelector('.chart').getBoundingClientRect().y), 5);
    }"""
    with opened(browser, running, "network?seed=8") as page:
        expect(page.locator(".vega-embed svg").nth(3)).to_be_visible()
        page.evaluate(watch)
        with redraw(page):
            page.get_by_role("slider", name="New stations").press("ArrowRight")
        expect(page.locator("details.more").first).to_contain_text("Expected information gain")
        assert page.evaluate("tops.size") == 1
        press(page, "Pin")
        expect(page.get_by_role("button", name="Unpin")).to_be_in_viewport()


def test_files_on_a_map_lead_from_your_site_to_exported_sites(browser, running, examples):
    with opened(browser, running, "your_site") as page:
        upload(page, "Past events", "events.csv", (examples / "events-lat-lon.csv").read_bytes())
        page.get_by_role("button", name="design a network in 3-D").click()
        expect(answer(page)).to_contain_text("With four stations")
        with page.expect_download() as download:
            page.get_by_test_id("stDownloadButton").get_by_role("button", name="KML").click()
        assert Path(download.value.path()).read_text().count("<Placemark>") == 4


def test_a_better_design_arrives_unasked_and_a_sweep_needs_no_server(browser, running):
    with opened(browser, running, "avo?seed=2") as page:
        first = answer(page).inner_text()
        with redraw(page):
            page.get_by_role("button", name="Use it").click()
        expect(answer(page)).not_to_have_text(first)
    with opened(browser, running, "avo?seed=2&tab=sweep") as page:
        chart, told = page.locator(".st-key-sweep .chart").first, page.locator(".told .answer")
        expect(told).to_have_text(first)
        rows = chart.locator(".mark-rect path")
        expect(rows).to_have_count(19)
        run = page.locator("#drawn").get_attribute("data-run")
        rows.nth(3).hover()
        page.mouse.down()
        rows.nth(13).hover()
        page.mouse.up()
        expect(page.locator(".sweep output")).to_have_text("0.125")
        swept = told.inner_text()
        assert page.locator("#drawn").get_attribute("data-run") == run and swept != first
        with redraw(page):
            page.get_by_role("button", name="Use 0.125").click()
        expect(answer(page)).to_have_text(swept)


def test_a_phone_does_not_scroll_sideways_and_the_keyboard_keeps_its_place(browser, running):
    with opened(browser, running, "co2") as page:
        page.set_viewport_size({"width": 390, "height": 800})
        expect(page.locator(".katex").first).to_be_attached()
        main = page.get_by_test_id("stMain").element_handle()
        page.wait_for_function("main => main.scrollWidth <= main.clientWidth", arg=main)
        back = page.get_by_role("button", name="Back").locator("visible=true")
        with redraw(page):
            back.press("Enter")
        expect(back).to_be_focused()


def test_a_student_predicts_by_clicking(browser, running):
    with opened(browser, running, "lessons?lesson=critical-angle") as page:
        expect(page.locator(".vega-embed svg")).to_be_visible()
        with paused(running, page):
            click_chart(page, 0.71 * page.locator(".chart").bounding_box()["width"])
            page.get_by_role("button", name="Reveal").press("Enter")
        expect(answer(page)).to_contain_text(re.compile(r"Yours, at 2,[34]\d\d m"))
        expect(page.get_by_role("button", name="Predict again")).to_be_focused()


def test_a_report_outlasts_other_visitors_pages(browser, running):
    with opened(browser, running, "avo?tab=share&receivers=1") as page:
        with page.expect_download() as download:
            page.get_by_test_id("stDownloadButton").get_by_role("button", name="Report").click()
        with opened(browser, running, "") as other:
            for key in ("End", "Home"):
                with redraw(other):
                    other.get_by_role("slider").first.press(key)
        assert "Recommendation" in page.evaluate(
            "async url => (await fetch(url)).text()", download.value.url
        )


def test_a_question_that_another_scenario_renames_stays_chosen(browser, running):
    with opened(browser, running, "tradeoffs?scenario=avo&most=1") as page:
        page.get_by_role("combobox").first.click()
        with redraw(page):
            page.get_by_role("option", name="D_N failure").click()
        with redraw(page):
            page.get_by_text("Presentation mode").click()
        assert "question=" not in page.url and "Unknown question" not in page.inner_text("body")


def test_a_typed_table_keeps_the_keyboard_and_every_edit(browser, running):
    with opened(browser, running, "your_site") as page:
        for name in ("Type a layered model", "Start a table"):
            with redraw(page):
                page.get_by_text(name).click()
        table = page.get_by_test_id("stDataFrame")
        expect(table.locator("td").first).to_be_attached()
        table.click(position={"x": table.bounding_box()["width"] / 2, "y": 55})
        for speed in ("2100", "3300"):
            page.keyboard.press("Enter")
            page.locator("#portal input").fill(speed)
            with redraw(page):
                page.keyboard.press("Enter")
        expect(page.get_by_text("Vp 2,100 to 4,500 m/s")).to_be_visible()
        expect(table.locator("td").nth(4)).to_have_text("3300")
