"""Users' text on a page, where Streamlit would read it as Markdown."""

import re


def plain(text: str) -> str:
    """Text that Markdown will leave as it is.

    Streamlit finds addresses, :codes: and arrows after the escapes are undone, so a word joiner
    breaks those up.
    """
    joined = re.sub(
        r"(?i)(:(?=\S)|@|www(?=\.)|[-<>](?=[->=])|~(?==))", "\\1\u2060", " ".join(text.split())
    )
    escaped = re.sub(r"([\\`*_{}\[\]<>#+|~$&!])", r"\\\1", joined)
    return re.sub(r"^(\d*)([-.)])(?= |$)", r"\1\\\2", escaped)  # Or it would start a list.
