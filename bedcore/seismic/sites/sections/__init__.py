"""Laying a site out as a 2-D section: x along a profile, and depth.

Start reading at `layout.py`.
"""
