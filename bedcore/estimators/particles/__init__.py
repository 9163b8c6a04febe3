"""Particles of each survey's own, drawn where its posterior is (after Beck and others 2018).

Weighting N prior samples cannot show more than ln N nats. Here the prior's samples only say where to start looking:
`tangents` finds the posterior from the data alone, `sampling` draws and weights particles there, and `assessment` and
`increments` turn them into nats and errors.
"""
