"""A real server on loopback and a real browser, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from playwright.sync_api import Browser, Page, sync_playwright

PAGES = (
    "",
    "source_location",
    "avo",
    "co2",
    "dn_failure",
    "estimators",
    "tradeoffs",
    "your_site",
    "network",
    "lessons",
)
SCENARIO_PAGES = PAGES[1:5]
QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
DRAWN = """last => document.querySelector('[data-testid=stException]') || (
    (document.querySelector('#drawn')?.dataset.run ?? last) !== last
    && !document.querySelector('[data-stale=true]'))"""


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def server(
    command: Sequence[str | Path] = (sys.executable, "-m", "bedcore", "app"),
    environment: Mapping[str, str] | None = None,
    folder: Path | None = None,
    log: IO[bytes] | None = None,
) -> Iterator[Server]:
    """All that it prints goes to the `log`.

    Streamlit prints a page's traceback on standard output.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    arguments = [*command, "--server.port", str(port), "--server.headless", "true"]
    url, direct = (
        f"http://127.0.0.1:{port}",
        urllib.request.build_opener(urllib.request.ProxyHandler({})),
    )
    with subprocess.Popen(
        arguments,
        env={**os.environ, **(environment or {})},
        cwd=folder,
        stdout=log or subprocess.DEVNULL,
        stderr=log,
    ) as process:
        try:
            deadline = time.monotonic() + 90
            while True:
                try:
                    direct.open(f"{url}/_stcore/health", timeout=2).close()
                    break
                except OSError:
                    if process.poll() is not None or time.monotonic() > deadline:
                        raise RuntimeError("The server did not start.") from None
                    time.sleep(0.1)
            yield Server(url, process.pid)
        finally:
            process.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's Chromium, or else the one from `playwright install chromium`."""
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        with playwright.chromium.launch(executable_path=path, args=QUIET.split()) as browser:
            yield browser


@contextmanager
def redraw(page: Page) -> Iterator[None]:
    """Waits until what is done inside has led to a whole new page."""
    last = page.evaluate("document.querySelector('#drawn')?.dataset.run ?? ''")
    yield
    page.wait_for_function(DRAWN, arg=last, timeout=120_000, polling=20)
