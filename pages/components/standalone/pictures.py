"""Figures as SVG.

The frames of one slider share a picture, since drawing takes about as long as a search.
"""

import re
import zlib
from collections.abc import Sequence
from html import escape

from bedcore.report.charts.figure import Figure

WIDTH = 440
"""Pixels, before the browser scales it. Type is then still legible on a phone."""
_UNUSED = re.compile(
    r' (?:role|aria-label|aria-roledescription|aria-hidden|pointer-events|font-family)="[^"]*"'
)
_CLIP = re.compile(r'<clipPath id="(clip\d+)">(.*?)</clipPath>')


def _compact(tag: re.Match[str]) -> str:
    """Tags only: the text between them may be the user's."""
    text = re.sub(r'aria-label="frame ?([\d ]*)"', r'data-in="\1"', tag[0]).replace(
        ' data-in=""', ""
    )
    return re.sub(r"(\.\d\d)\d+", r"\1", _UNUSED.sub("", text))


def _with_lasting_clips(svg: str) -> str:
    """Vega numbers its clip paths as it goes.

    Named by their shapes, they agree between all pictures of a page.
    """
    shapes = dict(_CLIP.findall(svg))
    names = {old: f"clip-{zlib.crc32(shape.encode()):x}" for old, shape in shapes.items()}
    clips = dict.fromkeys(
        f'<clipPath id="{names[old]}">{shape}</clipPath>' for old, shape in shapes.items()
    )
    svg = re.sub(
        r'(?<= clip-path="url\(#)clip\d+(?=\)"[^<>]*>)',
        lambda old: names[old[0]],
        _CLIP.sub("", svg),
    )
    return svg.replace("<defs>", f"<defs>{''.join(clips)}")


def picture(
    frames: Sequence[Figure], caption: str = "", nats: bool = False, width: int = WIDTH
) -> str:
    """HTML: figures with the same axes as one, of which a `Document.slot` shows a frame.

    The `caption` is text.
    """
    figure = Figure.of_frames(frames)
    svg = re.sub(r"<[^>]*>", _compact, _with_lasting_clips(figure.svg(width, figure.height, nats)))
    svg = svg.replace("<svg ", f'<svg role="img" aria-label="{escape(figure.title)}" ', 1)
    below = f"<figcaption>{escape(caption)}</figcaption>" if caption else ""
    return f"<figure>{figure.heading(hint=False)}{svg}{below}</figure>"
