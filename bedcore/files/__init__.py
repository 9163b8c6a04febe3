"""Bytes, archives and plain tables, as people save them. Start reading at `tables.py`."""
