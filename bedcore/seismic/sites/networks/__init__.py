"""Laying a site out on a map, for a network in 3-D. Start reading at `layout.py`."""
