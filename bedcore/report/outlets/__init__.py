"""The ways to draw a report. Each is a function of a `Report` alone."""
