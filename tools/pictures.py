"""Takes the manual's pictures from a real dashboard: `make pictures`, or
`python -m tools.pictures NAME ...`.

To add a picture, add a line to `PICTURES`. Example files are read from the manual, so they are the
reader's own.
"""

import argparse
import io
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Locator, Page, expect

from benchmarks.harness import chromium, redraw, server

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
WIDTH = 1366
MARGIN = 6
"""Pixels around a picture that shows only part of a page."""
PATIENCE = 120_000
"""Milliseconds. With empty caches, the first network has much to compile."""


def files_in(page: str) -> dict[str, str]:
    """The example files of a page of the manual: each code block that follows a line ending in
    "`NAME.ext`:".
    """
    text = (DOCS / page).read_text(encoding="utf-8")
    return dict(re.findall(r"`(\w+\.\w+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL))


def tutorial_files() -> tuple[str, str]:
    """The tutorial's well.py: at first, and finished."""
    text = (DOCS / "own-problems.md").read_text(encoding="utf-8")
    first, replacement, *_ = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    return first, first.partition("def ")[0] + replacement


def press(page: Page, label: str) -> None:
    with redraw(page):
        page.get_by_role("button", name=label).first.click()


def wait_for_closer_search(page: Page) -> None:
    expect(page.get_by_text(re.compile("A closer search (learns|found)"))).to_be_visible(
        timeout=PATIENCE
    )


def wait_for_sweep(page: Page) -> None:
    expect(page.locator(".told .answer")).to_be_visible(timeout=PATIENCE)


def upload_own_place(page: Page) -> None:
    files = files_in("seismologist.md")
    for label, name in {
        "Existing stations": "stations",
        "Past events": "events",
        "Velocity model": "model",
    }.items():
        box = page.get_by_test_id("stFileUploader").filter(has_text=label)
        expect(box).to_have_count(1)  # A replaced uploader lingers for a moment.
        content = files[f"{name}.csv"].encode()
        with redraw(page):
            box.locator("input").set_input_files(
                {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": content}
            )


def design_own_place(page: Page) -> None:
    upload_own_place(page)
    press(page, "Design the network")


def meet_a_requirement(page: Page) -> None:
    press(page, "Meet a requirement")


def sweep_tab(page: Page) -> Sequence[Locator]:
    return [page.get_by_test_id("stTabs").last]


def how_it_chooses(page: Page) -> Sequence[Locator]:
    return [page.get_by_text("How it chooses"), *page.get_by_text("This reading rules out").all()]


@dataclass(frozen=True)
class Picture:
    path: str
    """From the repository's root. Its stem is the picture's name on the command line."""
    address: str
    steps: Sequence[Callable[[Page], None]] = ()
    """What the reader does once the page is drawn."""
    height: int = 768
    """Of the browser's window. It must be tall enough to hold `part` without scrolling."""
    part: Callable[[Page], Sequence[Locator]] | None = None
    """The elements to cut the picture down to. Without it, the picture is the whole window."""
    problem: tuple[str, str] | None = None
    """The name and the text of a problem's file, to start the dashboard with."""
    export: Sequence[str] = ()
    """The arguments of `bedcore export`, if the picture is of the file that it writes."""

    @property
    def name(self) -> str:
        return Path(self.path).stem


FIRST, FINISHED = (("well.py", text) for text in tutorial_files())
SPHERE = "sphere.py", files_in("student.md")["sphere.py"]
OWN_PLACE = "network?v=2&place=own&receivers=3&magnitude=1"
PICTURES = (
    Picture("assets/screenshot.png", "network?receivers=4&magnitude=1"),
    Picture("docs/pictures/lesson-answer.png", "lessons?guess=3&revealed=1"),
    Picture(
        "docs/pictures/game.png", "lessons?view=game&receivers=3&own=5000,8000,15000&revealed=1"
    ),
    Picture(
        "docs/pictures/presentation.png",
        "source_location?present=1&show=noise,receivers",
        [wait_for_closer_search],
    ),
    Picture("docs/pictures/own-files.png", OWN_PLACE, [upload_own_place], height=1000),
    Picture("docs/pictures/own-design.png", OWN_PLACE, [design_own_place]),
    Picture(
        "docs/pictures/own-requirement.png",
        f"{OWN_PLACE}&velocities=corrected",
        [design_own_place, meet_a_requirement],
    ),
    Picture("docs/pictures/idea.png", "", height=2000, part=how_it_chooses),
    Picture("docs/pictures/one-receiver.png", "avo?receivers=1", [wait_for_closer_search]),
    Picture("docs/pictures/two-receivers.png", "avo", [wait_for_closer_search]),
    Picture(
        "docs/pictures/overlay.png", "avo?receivers=1&overlay=laplace,dn", [wait_for_closer_search]
    ),
    Picture("docs/pictures/sweep.png", "avo?tab=sweep", [wait_for_sweep], 1800, sweep_tab),
    Picture("docs/pictures/exported.png", "", export=["network", "--receivers", "4"]),
    Picture("docs/pictures/sphere.png", "", [wait_for_closer_search], problem=SPHERE),
    Picture("assets/tutorial/first.png", "", [wait_for_closer_search], problem=FIRST),
    Picture(
        "assets/tutorial/finished.png",
        "scenario?scenario=well&question=harm&tab=pairs",
        [wait_for_closer_search],
        height=1080,
        problem=FINISHED,
    ),
)


def box_around(elements: Sequence[Locator]) -> tuple[int, int, int, int]:
    """Left, top, right and bottom, in pixels."""
    boxes = [box for element in elements if (box := element.bounding_box())]
    return (
        round(min(box["x"] for box in boxes)) - MARGIN,
        round(min(box["y"] for box in boxes)) - MARGIN,
        round(max(box["x"] + box["width"] for box in boxes)) + MARGIN,
        round(max(box["y"] + box["height"] for box in boxes)) + MARGIN,
    )


def still_screenshot(page: Page) -> Image.Image:
    """Charts are drawn after their page is, so this waits until two screenshots in a row are
    alike.
    """
    page.mouse.move(WIDTH - 1, 0)  # Away from any tooltip.
    last = b""
    for _ in range(30):
        page.wait_for_timeout(1000)
        if (now := page.screenshot(animations="disabled")) == last:
            return Image.open(io.BytesIO(now)).convert("RGB")
        last = now
    raise RuntimeError(f"{page.url} does not come to rest.")


def save(image: Image.Image, path: Path) -> None:
    """With a palette, which makes the file about a third of the size."""
    path.parent.mkdir(exist_ok=True)
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB", flush=True)


def take(picture: Picture, browser: Browser, url: str, folder: str) -> None:
    with browser.new_context(
        viewport={"width": WIDTH, "height": picture.height}, color_scheme="light"
    ) as visitor:
        page = visitor.new_page()
        page.set_default_timeout(PATIENCE)
        if picture.export:
            file = Path(folder) / "page.html"
            subprocess.run(
                [sys.executable, "-m", "bedcore", "export", *picture.export, "--out", file],
                check=True,
            )
            page.goto(file.as_uri())
        else:
            with redraw(page):
                page.goto(f"{url}/{picture.address}")
        for step in picture.steps:
            step(page)
        image = still_screenshot(page)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        save(
            image.crop(box_around(picture.part(page))) if picture.part else image,
            ROOT / picture.path,
        )


def main() -> None:
    known = [picture.name for picture in PICTURES]
    parser = argparse.ArgumentParser(description="Takes the manual's pictures.")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"All, or some of: {', '.join(known)}."
    )
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"There is no picture {unknown[0]}. There are: {', '.join(known)}.")
    chosen = [picture for picture in PICTURES if picture.name in names]
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for problem, pictures in groupby(chosen, lambda picture: picture.problem):
            command = [sys.executable, "-m", "bedcore", "app"]
            if problem:
                name, text = problem
                (file := Path(folder) / name).write_text(text, encoding="utf-8")
                command.append(str(file))
            with server(command) as running:
                for picture in pictures:
                    take(picture, browser, running.url, folder)


if __name__ == "__main__":
    main()
