"""Seismic networks and sites: the one application that has readers, searches and reports of its
own.

It plugs into the engine through the methods `search`, `assess` and `describe` of its two scenarios,
`network.scenario` and `site`. Nothing else in the package needs it, and it is imported only when
one of those is asked for.
"""
