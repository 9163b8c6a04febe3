"""Markdown as HTML that needs nothing else.

Tags stay text, nothing is fetched, and formulas become MathML.
"""

import re
from html import escape, unescape
from typing import Any
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_DOLLARS = re.compile(
    r"""(`+).*?\1                            # code
    | (?<=\n\n)(?:[ ]{4}[^\n]*\n?)+          # indented code
    | \\.                                    # an escaped character
    | \$\$.+?\$\$                            # a formula on its own line
    | \$(?!\s)[^$\n]+(?<!\s)\$(?!\d)          # a formula
    | \$""",
    re.DOTALL | re.VERBOSE,
)


def _formula(latex: str, options: dict[str, Any]) -> str:
    try:
        root = convert_to_element(latex, display="block" if options["display_mode"] else "inline")
    except Exception:  # Its errors share no base class.
        return f"<code>{escape(latex)}</code>"
    # The library's own text is unescaped as a whole, which would let \text{<b>} through as a tag.
    for element in root.iter():
        element.text = unescape(element.text or "")
        element.attrib = {
            name: unescape(value)
            for name, value in element.items()
            if name not in ("href", "style")
        }
    return ElementTree.tostring(root, encoding="unicode")


def _sign_or_formula(found: re.Match[str]) -> str:
    return r"\$" if found[0] == "$" else found[0]


def keeping_prices(markdown: str) -> str:
    """With each dollar sign escaped that is not part of a formula or of code, as those of "$10,000
    or $500" are not.

    Pandoc's rule decides: a formula has no space inside its two signs, and no digit after the
    second.
    """
    return _DOLLARS.sub(_sign_or_formula, markdown)


def prose(markdown: str) -> str:
    """HTML."""
    reader = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    reader.use(
        dollarmath_plugin,
        allow_labels=False,
        allow_space=False,
        double_inline=True,
        renderer=_formula,
    )
    return reader.render(keeping_prices(markdown))
