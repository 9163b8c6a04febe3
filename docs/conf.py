"""Sphinx's settings, for `make docs`. The site must build and work with no network."""

import re

from numpy.typing import ArrayLike
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util.typing import stringify_annotation

project = "bedcore"
copyright = "2026 The bedcore developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinxcontrib.bibtex"]

myst_heading_anchors = 4  # Links to headings are written as on a Git host.
default_role = "literal"  # The docstrings mark code with single backticks.
autodoc_default_options = {"member-order": "bysource", "undoc-members": True}
python_use_unqualified_type_names = True
maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"
bibtex_bibfiles = ["references.bib"]
bibtex_default_style = "plain"

html_theme = "furo"
html_title = "bedcore"
html_favicon = "../assets/icon.svg"
html_copy_source = False
# Summaries are fetched, which a browser forbids for a page opened from disk.
html_show_search_summary = False


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """Makes the sidebar from the tables of index.md, which thus stays plain Markdown and the only
    list of pages.
    """
    if page != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        links = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", section, re.MULTILINE)
        entries = "\n".join(f"{title} <{name}>" for title, name in links)
        source[0] += (
            f"\n```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n\n{entries}\n```\n"
        )


def shorten_array_like(app: Sphinx, *details: object) -> tuple[str, object] | None:
    """Autodoc spells out NumPy's ArrayLike, which then fills three lines for each argument."""
    *_, signature, returns = details
    if not isinstance(signature, str):
        return None
    return signature.replace(stringify_annotation(ArrayLike, "smart"), "ArrayLike"), returns


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-signature", shorten_array_like)
    app.add_lexer("csv", TextLexer)  # Git hosts know this language, and Pygments does not.
