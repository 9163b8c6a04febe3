"""An HTML file whose sliders choose among contents that it already holds, by
assets/standalone/page.js.
"""

import base64
import datetime
import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from pages.components.assets import asset
from pages.components.flipbook import Flipbook

_IMAGE = re.compile(r"<image [^>]*/>")
ONE_LINE = 22
"""Characters of a slider's label and value that fit side by side on a phone."""
NO_SCRIPT = (
    "This viewer shows only the starting values. Open the file in a web browser, and the controls "
    "will work."
)


@dataclass(frozen=True)
class Stops:
    """The values that one control can take."""

    key: str
    label: str
    help: str
    names: dict[Any, str]
    """Each value, with its label."""
    start: Any

    @property
    def values(self) -> list[Any]:
        return list(self.names)

    @property
    def start_index(self) -> int:
        return self.values.index(self.start)


def _as_script_data(value: object) -> str:
    """JSON that cannot end its script element."""
    return re.sub(
        r"(?i)<(?=/?script|!--)",
        r"\\u003c",
        json.dumps(value, ensure_ascii=False, separators=(",", ":")),
    )


class Document:
    """Gives the HTML of controls and of the slots that follow them, and then the whole file."""

    def __init__(self) -> None:
        self._flipbook = Flipbook()
        self._images: dict[str, int] = {}
        self._slots: list[dict[str, Any]] = []
        self._stops: dict[str, Stops] = {}

    def slider(self, stops: Stops) -> str:
        """It is left out if there is nothing to choose."""
        self._stops[stops.key] = stops
        if len(stops.names) < 2:
            return ""
        label = escape(stops.label)
        at = stops.start_index
        # A value that only sometimes took a second line would move the slider under the hand.
        is_long = len(stops.label) + max(map(len, stops.names.values())) > ONE_LINE
        return (
            f'<label class="slider{" long" if is_long else ""}" '
            f'title="{escape(stops.help)}"><span>{label}</span> '
            f"<output>{escape(stops.names[stops.start])}</output>"
            f'<input type="range" name="{escape(stops.key)}" min="0" max="{len(stops.names) - 1}" '
            f'value="{at}" aria-label="{label}" autocomplete="off"></label>'
        )

    def buttons(self, stops: Stops) -> str:
        """One for each value but the start, which stands for no choice."""
        self._stops[stops.key] = stops
        choices = (
            f'<label><input type="radio" name="{escape(stops.key)}" value="{index}" '
            'autocomplete="off"> '
            f"{escape(name)}</label>"
            for index, name in enumerate(stops.names.values())
            if index != stops.start_index
        )
        return (
            "<fieldset "
            f'class="choices"><legend>{escape(stops.label)}</legend>{"".join(choices)}</fieldset>'
        )

    def _image_reference(self, image: re.Match[str]) -> str:
        """Each image is stored once, however many frames show it."""
        frames = "".join(re.findall(r' data-in="[^"]*"', image[0]))
        number = self._images.setdefault(image[0].replace(frames, ""), len(self._images))
        return f'<use href="#image-{number}"{frames}/>'

    def slot(
        self,
        follows: Sequence[Stops],
        contents: Sequence[str],
        frames: Stops | None = None,
        kind: str = "",
    ) -> str:
        """An element that shows one of the `contents`: HTML for each choice of what it `follows`,
        the last fastest.

        If its pictures have frames, that control chooses the one that shows. `kind` is the
        element's class.
        """
        sizes = [len(each.names) for each in follows]
        assert len(contents) == np.prod(sizes, dtype=int)
        contents = [_IMAGE.sub(self._image_reference, each) for each in contents]
        number = len(self._slots)
        for index, content in enumerate(contents):
            self._flipbook.add(number, str(index), content)
        start = (
            int(np.ravel_multi_index([each.start_index for each in follows], sizes))
            if follows
            else 0
        )
        slot = {"follows": [each.key for each in follows]}
        self._slots.append(slot | ({"frames": frames.key} if frames else {}))
        frame = f' data-frame="{frames.start_index}"' if frames else ""
        named = f'data-slot="{number}" data-shown="{start}"{frame}'
        return f'<div class="{kind}" {named}>{contents[start]}</div>'

    def html(self, title: str, body: str) -> str:
        """Its policy lets it run only its own script, and fetch nothing."""
        script = asset("browser/flipbook.js") + asset("standalone/page.js")
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy = (
            "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src "
            f"'sha256-{digest}'"
        )
        controls = {
            key: {"names": list(each.names.values()), "at": each.start_index}
            for key, each in self._stops.items()
        }
        data = {"controls": controls, "slots": self._slots, "contents": self._flipbook.take()}
        most = max((len(each.names) for each in self._stops.values()), default=0)
        frames = "".join(
            f'[data-frame="{at}"] [data-in~="{at}"]{{display:inline}}' for at in range(most)
        )
        images = "".join(
            each.replace("<image ", f'<image id="image-{at}" ') for each, at in self._images.items()
        )
        return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}"><link rel="icon" href="data:,">
<title>{escape(title)}</title><style>{asset("standalone/page.css")}{frames}</style></head>
<body><svg class="store" aria-hidden="true"><defs>{images}</defs></svg>
<p id="no-script">{NO_SCRIPT if self._stops else ""}</p>
<main>{body}</main>
<footer>Made with bedcore on {datetime.date.today().isoformat()}.</footer>
<script type="application/json" id="data">{_as_script_data(data)}</script>
<script>{script}</script></body></html>"""
