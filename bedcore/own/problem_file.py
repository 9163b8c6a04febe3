"""A user's problem file runs under this module's name.

numba keeps that name in its cache, and imports it when it loads a function. So it must be that of a
real module.
"""
