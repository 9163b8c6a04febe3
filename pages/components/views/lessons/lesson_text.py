"""A lesson's Markdown, in which a dollar begins either a placeholder or mathematics."""

import re
from collections.abc import Callable, Collection

from bedcore.errors import choice

DISPLAYED = r"\$\$(?!\s*\d).+?\$\$"
INLINE = r"\$(?=[^\s$])[^$]*[^\s$]\$(?![\w{])"


def filled(text: str, names: Collection[str], value: Callable[[str], str]) -> str:
    """With `$name` and `${name}` replaced.

    A dollar that opens neither these nor `$…$` is a plain one.
    """
    known = "|".join(re.escape(name) for name in names if "." not in name)
    placeholder = rf"\$(?P<plain>{known})\b(?!\$)|\$\{{(?P<braced>[\w.]+)\}}(?!\$)"
    pattern = rf"\\\$|{DISPLAYED}|\$\$|{placeholder}|{INLINE}"

    def replaced(match: re.Match[str]) -> str:
        if name := match["plain"] or match["braced"] or match["unknown"]:
            return value(
                choice(
                    "placeholder",
                    name,
                    [name] if name in names else [n for n in names if "." not in n],
                )
            )
        return r"\$" if match[0] in ("$", "$$") else match[0]

    return re.sub(rf"{pattern}|\$(?P<unknown>[A-Za-z_]\w*)?", replaced, text, flags=re.DOTALL)
