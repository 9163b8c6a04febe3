"""Kinds of sensor, one in each file. `bedcore.problems.sensor` says what one must supply."""
