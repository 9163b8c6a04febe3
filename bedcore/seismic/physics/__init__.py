"""The physics of a network, in SI units. Depth is positive down."""
