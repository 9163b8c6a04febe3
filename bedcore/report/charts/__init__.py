"""Figures: marks and axes as plain data, which a page, a file and a notebook all draw."""
