"""A chart with its heading and legend, drawn the same by every outlet.

The libraries that draw are imported where they are used, since `import bedcore` would be a second
slower with them.
"""

import base64
import copy
import io
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.report.charts import marks
from bedcore.report.charts.axis import Axis

# None of these belongs to an estimator, and each shows on light and dark.
PRIOR, POSTERIOR, OWN = "#8A94A0", "#EE3377", "#F2B705"
EXISTING = "#5B6675"
ON_GROUND = "#20242c"
"""For text on a picture of the ground, which is pale in either theme."""
ROCK_COLOURS = np.array([[250, 243, 226], [214, 190, 150], [150, 118, 92]])
"""From slow to fast. Pale and warm, so that what is drawn on it stands out on either theme."""
SHADES = np.array([[255, 252, 220], [199, 233, 180], [65, 182, 196], [34, 94, 168], [8, 29, 88]])
"""From less to more, for a surface."""
STAR = "M0,-1.3L.35,-.48L1.24,-.4L.57,.18L.76,1.05L0,.6L-.76,1.05L-.57,.18L-1.24,-.4L-.35,-.48Z"
GLYPHS = {
    "triangle-down": "▼",
    "circle": "●",
    "diamond": "◆",
    "square": "■",
    "cross": "✚",
    STAR: "★",
}
Values = Array | Sequence[Any] | float | str
MARKER, ROWS = 13, 4
"""The pixels that a receiver's marker takes, and how many may be stacked."""


def ramp(shade: Array, colours: Array) -> Array:
    """Pixels for shades from 0 to 1, which pass through these colours."""
    return np.stack(
        [np.interp(shade, np.linspace(0, 1, len(colours)), channel) for channel in colours.T],
        axis=-1,
    )


def png(pixels: Array, effort: int = 6) -> str:
    """A data URI of (rows, columns, 3 or 4) bytes, compressed with an `effort` from 0 to 9."""
    from PIL import Image

    content = io.BytesIO()
    Image.fromarray(pixels.astype(np.uint8)).save(content, "PNG", compress_level=effort)
    return "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()


def outline(x: Array, *ys: Array) -> Array:
    """The indices of the points without which these lines would look different.

    The browser pays for each point.
    """
    import shapely

    if len(x) < 40 or not all(np.isfinite(each).all() for each in (x, *ys)):
        return np.arange(len(x))
    lines = [
        np.column_stack([x / (np.ptp(x) or 1), y / (np.ptp(y) or 1), np.arange(len(x))]) for y in ys
    ]
    simple = shapely.simplify(shapely.linestrings(lines), 0.0005, preserve_topology=False)
    return np.unique(shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int))


class Key(NamedTuple):
    """An entry of a legend: its glyph, once in each of its colours."""

    glyph: str = ""
    colours: tuple[str, ...] = ()


def records(columns: dict[str, Array]) -> list[dict[str, Any]]:
    """Columns as rows, which is how Vega-Lite's JSON holds data."""
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


class Figure:
    """Marks on two axes. `marks.ORDER` lists their kinds."""

    def __init__(
        self, title: str, x: Axis, y: Axis, height: int = 220, equal: bool = False
    ) -> None:
        """With `equal`, one axis shows more than its limits, so that a unit is as long on both."""
        self.title = title
        self.x = x
        self.y = y
        self.height = height
        self.equal = equal
        self.legend: dict[str, Key] = {}
        self.hint = ""
        """What a click does. A report leaves it out."""
        self._stacked: list[tuple[float, int]] = []
        self._parts: dict[str, list[dict[str, Array]]] = {}

    @property
    def nbytes(self) -> int:
        return sum(
            column.nbytes
            for parts in self._parts.values()
            for part in parts
            for column in part.values()
        )

    @property
    def pickable(self) -> bool:
        return bool(self._parts.keys() & set(marks.PICKABLE))

    def at_height(self, height: int) -> "Figure":
        """It shares this one's marks, so add none to it."""
        other = copy.copy(self)
        other.height = height
        return other

    def blank(self) -> "Figure":
        """With its title and axes, but no marks."""
        return Figure(self.title, self.x, self.y, self.height, self.equal)

    def copy(self) -> "Figure":
        """Marks that are added to it leave this one as it is."""
        other = self.blank()
        other.legend = dict(self.legend)
        other._stacked = list(self._stacked)
        other._parts = {mark: list(parts) for mark, parts in self._parts.items()}
        return other

    @staticmethod
    def of_frames(frames: Sequence["Figure"]) -> "Figure":
        """Figures with the same axes as one.

        A mark that only some have is labelled with those, as "frame 0 2".
        """
        whole = frames[0].blank()
        found: dict[tuple[str, str], tuple[dict[str, Array], list[int]]] = {}
        for index, figure in enumerate(frames):
            whole.legend |= figure.legend
            whole._stacked += figure._stacked
            for mark, part in (
                (mark, part) for mark, parts in figure._parts.items() for part in parts
            ):
                content = repr([column.tolist() for column in part.values()])
                found.setdefault((mark, content), (part, []))[1].append(index)
        for serial, ((mark, _), (part, owners)) in enumerate(found.items()):
            is_in_all = len(set(owners)) == len(frames)
            label = "frame" if is_in_all else " ".join(["frame", *map(str, owners)])
            own_path = {"path": 1000 * serial + part["path"] % 1000} if "path" in part else {}
            whole.add(mark, **{**part, **own_path, "frame": label})
        return whole

    def add(self, mark: str, label: str = "", glyph: str = "■", **columns: Values) -> None:
        arrays = np.broadcast_arrays(
            *(
                np.array(value, object if isinstance(value, str) else None)
                for value in columns.values()
            )
        )
        if arrays[0].size:
            self._parts.setdefault(mark, []).append(
                {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}
            )
            if label:
                self.key(label, glyph, str(columns["colour"]))

    def line(
        self,
        label: str,
        colour: str,
        x: Values,
        y: Values,
        size: float = 2,
        opacity: float = 1,
        dashed: bool = False,
    ) -> None:
        """One line, or one for each row of `x` and `y`."""
        x, y = np.broadcast_arrays(np.atleast_2d(x), np.atleast_2d(y))
        if len(x) == 1:
            kept = outline(self.x.along(x[0]), self.y.along(y[0]))
            x, y = x[:, kept], y[:, kept]
        mark = "dashes" if dashed else "line"
        path = 1000 * len(self._parts.get(mark, ())) + np.arange(len(x))[:, None]
        self.add(
            mark,
            label,
            "╍" if dashed else "━",
            x=x,
            y=y,
            colour=colour,
            size=size,
            opacity=opacity,
            path=path,
        )

    def band(
        self, label: str, colour: str, x: Values, low: Values, high: Values, opacity: float = 0.25
    ) -> None:
        columns = np.array(np.broadcast_arrays(x, low, high), float)
        x, low, high = columns[:, outline(self.x.along(columns[0]), *columns[1:])]
        self.add(
            "band",
            label,
            x=x,
            y=low,
            y2=high,
            colour=colour,
            opacity=opacity,
            path=len(self._parts.get("band", ())),
        )

    def points(
        self,
        label: str,
        colour: str,
        x: Values,
        y: Values,
        shape: str = "circle",
        size: float = 70,
        tip: Values | None = None,
        lift: Values = 0,
    ) -> None:
        """`lift` is in pixels."""
        self.add(
            "point",
            label,
            GLYPHS[shape],
            x=x,
            y=y,
            colour=colour,
            shape=shape,
            size=size,
            opacity=1,
            tip=label if tip is None else tip,
            lift=lift,
        )

    def stack(self, x: Array) -> list[int]:
        """The lifts at which markers along the line hide neither each other nor those stacked
        before.
        """
        assert self.x.limits
        reach = 0.016 * np.ptp(self.x.along(self.x.limits))
        lifts = []
        for place in self.x.along(x):
            taken = [row for other, row in self._stacked if abs(other - place) < reach]
            self._stacked.append((place, row := min(range(ROWS), key=taken.count)))
            lifts.append(MARKER * row)
        return lifts

    def pick_last_points(self, value: int, tip: str) -> None:
        """A click on any of the points that were added last gives `value`."""
        last = self._parts["point"][-1]
        self.add("targets", x=last["x"], y=last["y"], lift=last["lift"], tip=tip, value=value)

    def dots(
        self, label: str, colour: str, x: Values, y: Values, size: float = 9, opacity: float = 0.7
    ) -> None:
        self.add(
            "dots", label, "●", x=x, y=y, colour=colour, shape="circle", size=size, opacity=opacity
        )

    def rules(
        self, label: str, colour: str, x: Values, size: float = 1.5, opacity: float = 1
    ) -> None:
        self.add("rule", label, "┃", x=x, colour=colour, size=size, opacity=opacity)

    def histogram(
        self, label: str, colour: str, edges: Array, heights: Array, opacity: float = 0.45
    ) -> None:
        self.band(label, colour, edges.repeat(2)[1:-1], 0, heights.repeat(2), opacity)

    def image(self, url: str, left: float, right: float, top: float, bottom: float) -> None:
        self.add("image", url=url, x=left, x2=right, y=top, y2=bottom)

    def shades(self, label: str, colours: Array) -> None:
        """Adds a scale of colours to the legend."""
        self.key(label, "■", *(f"rgb{tuple(colour)}" for colour in colours.tolist()))

    def key(self, label: str, glyph: str = "", *colours: str) -> None:
        """Adds an entry to the legend."""
        self.legend[label] = Key(glyph, colours)

    def heading(self, hint: bool = True) -> str:
        """HTML: the title and the legend."""
        entries = ""
        for label, key in self.legend.items():
            glyphs = "".join(f'<i style="color:{colour}">{key.glyph}</i>' for colour in key.colours)
            entries += f"<span>{glyphs}&nbsp;{escape(label)}</span>"
        entries += f'<span class="hint">{self.hint}</span>' if hint and self.hint else ""
        return f'<div class="heading"><b>{escape(self.title)}</b>{entries}</div>'

    def _headroom(self) -> float:
        """The pixels by which stacked markers rise above the plot, in whole markers."""
        if not self._stacked or not self.y.limits:
            return 0
        tops = np.interp(
            np.concatenate([part["y"] for part in self._parts["point"]]), self.y.limits, [0, 1]
        )
        room = (tops if self.y.down else 1 - tops) * (self.height - 50)
        over = np.concatenate([part["lift"] for part in self._parts["point"]]) - room
        return MARKER * float(np.ceil(max(over.max() - 3, 0) / MARKER))

    def _sized(self, axis: Axis, name: str) -> Axis:
        """An axis without limits is told how large its values are, to know whether they need
        exponents.
        """
        if axis.limits:
            return axis
        parts = [part for of_mark in self._parts.values() for part in of_mark]
        columns = [part[key] for part in parts for key in (name, f"{name}2") if key in part]
        return replace(
            axis, largest=max((float(np.abs(column).max()) for column in columns), default=0.0)
        )

    def spec(
        self,
        font: int,
        encode: Callable[[dict[str, Array]], Any],
        pickable: bool = False,
        nats: bool = True,
    ) -> dict[str, Any]:
        """Vega-Lite, with each kind of mark's columns passed through `encode`.

        The `font` is in pixels.
        """
        sized = (self._sized(self.x, "x"), self._sized(self.y, "y"))
        x, y = (axis if nats else axis.without_nats() for axis in sized)
        gutter = 0 if self.y.hidden else y.gutter(font)
        axes = {
            "x": x.encoding("x", font, tickCount={"expr": "max(width / 90, 3.5)"}, grid=False),
            "y": y.encoding(
                "y", font, tickCount={"expr": "height / 40"}, minExtent=gutter, maxExtent=gutter
            ),
        }
        if self.equal and self.x.limits and self.y.limits:
            unit = (
                f"max({np.ptp(self.x.limits)} / max(width, 1), {np.ptp(self.y.limits)} / "
                "max(height, 1))"
            )
            for name, limits, side in (
                ("x", self.x.limits, "width"),
                ("y", self.y.limits, "height"),
            ):
                ends = [
                    {"expr": f"{np.mean(limits)} {sign} {unit} * max({side}, 1) / 2"}
                    for sign in "-+"
                ]
                axes[name]["scale"]["domain"] = ends
            # Its ends fall anywhere, so a label could overhang the padding.
            axes["x"]["axis"]["labelBound"] = 10
        domains = {
            name: np.array(axis.limits or (0, 0), float) for name, axis in (("x", x), ("y", y))
        }
        layers = [marks.template("limits")]
        datasets = {"limits": encode(domains)}
        for mark in (mark for mark in marks.ORDER if mark in self._parts):
            parts = self._parts[mark]
            layer = marks.template(mark, in_frames="frame" in parts[0])
            if mark in marks.PICKABLE and not pickable:
                continue
            layers.append(
                layer
                | {
                    "encoding": {
                        name: channel | axes.get(name, {})
                        for name, channel in layer["encoding"].items()
                    }
                }
            )
            datasets[mark] = encode(
                {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            )
        # Room for the axes is given, since fitting them makes the browser lay out every mark twice.
        padding = {
            "left": gutter + font + 9,
            "right": 10,
            "top": 8 + self._headroom(),
            "bottom": 2 * font + 18,
        }
        return {
            "layer": layers,
            "datasets": datasets,
            "padding": padding,
            "autosize": {"type": "none", "contains": "padding"},
            "description": self.title,
            "usermeta": {"embedOptions": {"renderer": "svg"}},
        }

    def svg(self, width: int, height: int, nats: bool = True) -> str:
        """Drawn without a browser. The size is in pixels."""
        import vl_convert

        spec = self.spec(12, records, nats=nats) | {"width": width, "height": height}
        return vl_convert.vegalite_to_svg(json.dumps(spec))
