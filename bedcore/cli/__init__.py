"""The `bedcore` command."""

from bedcore.cli.commands import main

__all__ = ["main"]
