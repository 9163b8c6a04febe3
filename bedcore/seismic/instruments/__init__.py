"""Which instruments a network gets, as well as where.

Any optimiser places seismometers and arrays. This package adds what is no choice among candidates:

- `laying` searches for the course of a new cable, and `choosing` picks among listed routes;
- `spending` shares a budget between the kinds;
- `hearing` says what a fibre hears along its length.

`plans` holds what they share, and `seismic.search` puts them together.
"""
