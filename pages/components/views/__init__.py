"""The bodies of single pages.

Nothing outside this folder depends on them, but the pages' scripts.
"""
