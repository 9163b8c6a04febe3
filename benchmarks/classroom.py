"""A class on one server: real sessions over Streamlit's websocket, each moving a slider now and
then.

A time runs from the move to the end of the page's script. It leaves out drawing in the student's
own browser.
"""

import argparse
import asyncio
import contextlib
import json
import random
import re
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import websockets
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))  # So that it runs as a script too.
from benchmarks.harness import SCENARIO_PAGES, Server, server

PAUSE = 10.0
"""Seconds between one student's moves, on average."""
REMINDERS = 1.5
"""Seconds between a browser's looks at a background search."""
SETTLE = 0.4
"""Seconds after which a browser says that its page is whole."""
TIMEOUT = 180
PAGES = (*SCENARIO_PAGES, "network")


@dataclass
class Record:
    openings: list[float] = field(default_factory=list)
    moves: list[tuple[float, str]] = field(default_factory=list)
    """Each move's seconds, and the address that it led to."""
    trainings: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)


class Student:
    def __init__(self, socket: Any, record: Record) -> None:
        self.socket, self.record = socket, record
        self.page, self.query = "", ""
        self.sliders: dict[str, Any] = {}
        self.reminder = ""
        """Of an older checkout: the fragment that its browser would run again on a timer."""
        self.afterwards = ""
        """The fragment that a browser runs once, for the frames and the closer search."""

    def _read(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        if kind == "slider":
            self.sliders[element.slider.label] = element.slider
        elif kind == "exception" or (kind == "alert" and element.alert.format == Alert.ERROR):
            self.record.errors.append(
                f"{self.page}?{self.query}: {element.alert.body or element.exception.message}"
            )

    async def run(self, request: BackMsg) -> float:
        request.rerun_script.page_name, request.rerun_script.query_string = self.page, self.query
        start, self.reminder = time.perf_counter(), ""
        end = ForwardMsg.FINISHED_SUCCESSFULLY
        if request.rerun_script.fragment_id:
            end = ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
        if not request.rerun_script.fragment_id:
            self.sliders = {}
        await self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), TIMEOUT))
            kind = message.WhichOneof("type")
            if kind == "delta" and message.delta.HasField("new_element"):
                self._read(element := message.delta.new_element)
                if element.bidi_component.component_name == "remind":
                    self.reminder = message.delta.fragment_id
                elif element.bidi_component.component_name == "whole":
                    self.afterwards = message.delta.fragment_id
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "script_finished" and message.script_finished == end:
                return time.perf_counter() - start

    async def open(self, page: str, query: str) -> float:
        self.page, self.query = page, query
        return await self.run(BackMsg())

    async def pause(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        if self.afterwards:
            await asyncio.sleep(SETTLE)
            request = BackMsg()
            request.rerun_script.page_name = self.page
            request.rerun_script.query_string = self.query
            request.rerun_script.fragment_id = self.afterwards
            self.afterwards = ""
            await self.socket.send(request.SerializeToString())
        while self.reminder and time.monotonic() + REMINDERS < end:
            await asyncio.sleep(REMINDERS)
            request = BackMsg()
            request.rerun_script.fragment_id = self.reminder
            await self.run(request)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(end - time.monotonic()):
                while True:  # Frames.
                    await self.socket.recv()

    async def move(self, rng: random.Random, labels: str) -> float:
        """A slider whose label matches, to any of its values.

        The others stay where they were left.
        """
        slider = rng.choice(
            [each for label, each in self.sliders.items() if re.match(labels, label)]
        )
        request = BackMsg()
        state = request.rerun_script.widget_states.widgets.add(id=slider.id)
        if slider.options:
            state.string_array_value.data.append(rng.choice(slider.options))
        else:
            state.double_array_value.data.append(
                slider.min
                + slider.step * rng.randint(0, int((slider.max - slider.min) / slider.step))
            )
        return await self.run(request)


async def attend(
    url: str, index: int, given: argparse.Namespace, everyone: asyncio.Barrier, record: Record
) -> None:
    rng, page = random.Random(index), given.pages[index % len(given.pages)]
    try:
        async with websockets.connect(
            f"ws{url[4:]}/_stcore/stream",
            subprotocols=[websockets.Subprotocol("streamlit")],
            max_size=None,
            proxy=None,
            open_timeout=TIMEOUT,
            ping_interval=None,
        ) as socket:
            student = Student(socket, record)
            record.openings.append(await student.open(page, ""))
            await everyone.wait()
            end, trains = time.monotonic() + given.seconds, index < given.trainers
            if trains:
                record.trainings.append(
                    await student.open(page, f"estimator=var-posterior&seed={index}")
                )
            while time.monotonic() + (pause := rng.uniform(0.2, 1.8) * PAUSE) < end:
                await student.pause(pause)
                if trains:
                    record.trainings.append(await student.move(rng, "Noise"))
                else:
                    seconds = await student.move(rng, given.sliders)
                    record.moves.append((seconds, f"{page}?{student.query}"))
    except (
        OSError,
        IndexError,
        websockets.WebSocketException,
        asyncio.BrokenBarrierError,
    ) as error:
        record.errors.append(f"student {index}: {error!r}")
        await everyone.abort()


async def hold_class(running: Server, given: argparse.Namespace) -> Record:
    record, everyone, process = (
        Record(),
        asyncio.Barrier(given.students),
        psutil.Process(running.pid),
    )
    class_ = asyncio.gather(
        *(attend(running.url, index, given, everyone, record) for index in range(given.students))
    )
    while not class_.done():
        with contextlib.suppress(psutil.Error):
            record.megabytes.append(
                sum(each.memory_info().rss for each in (process, *process.children())) / 1e6
            )
        await asyncio.sleep(0.25)
    await class_
    return record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument(
        "--trainers", type=int, default=0, help="how many of the students train networks"
    )
    parser.add_argument(
        "--sliders",
        default="(?!Samples)",
        help="a pattern for the labels of the sliders that move; the default is all but Samples",
    )
    parser.add_argument(
        "--pages", nargs="+", default=PAGES, help="among which the students are shared out"
    )
    parser.add_argument(
        "--log",
        type=Path,
        help="for the server's output and every move; by default a temporary file",
    )
    parser.add_argument(
        "--checkout", type=Path, metavar="FOLDER", help="another one, to serve in place of this"
    )
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    with (
        given.log.open("wb")
        if given.log
        else tempfile.NamedTemporaryFile(suffix=".log", delete=False) as log
    ):
        with server(folder=given.checkout, log=log) as running:
            record = asyncio.run(hold_class(running, given))
        log.write(
            "".join(f"{seconds:.3f} s {address}\n" for seconds, address in record.moves).encode()
        )
    times = [seconds for seconds, _ in record.moves]
    p50, p95 = np.quantile(times or record.openings or [TIMEOUT], [0.5, 0.95]).round(3).tolist()
    by_page = {
        page: [seconds for seconds, to in record.moves if to.startswith(f"{page}?")]
        for page in given.pages
    }
    result = {
        "p50": p50,
        "p95": p95,
        "p95_by_page": {
            page: round(np.quantile(each, 0.95).item(), 2) for page, each in by_page.items() if each
        },
        "errors": len(record.errors),
        "peak_mb": round(max(record.megabytes)),
        "moves": len(record.moves),
        "slowest_opening": round(max(record.openings, default=TIMEOUT), 1),
        "trainings": len(record.trainings),
        "median_mb_by_fifth": [
            round(np.median(part)) for part in np.array_split(record.megabytes, 5) if len(part)
        ],
        "log": log.name,
    }
    print(*record.errors[:10], sep="\n", end="", file=sys.stderr)
    print(
        json.dumps(result)
        if given.json
        else "\n".join(f"{name}: {value}" for name, value in result.items())
    )


if __name__ == "__main__":
    main()
