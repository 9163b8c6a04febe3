"""Locating events in 3-D with stations on a map.

`bedcore.seismic.sites.networks` builds one from files.
"""
