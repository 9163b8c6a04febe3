"""The choices behind a survey, beyond where its receivers go.

They need many curves, so all use the referee.
"""
