"""Locating events in 3-D with stations on a map. `bedcore.sites.networks` builds one from files."""
