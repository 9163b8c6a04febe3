"""Reading velocity models, stations, events, picks, terrain and polygons.

Start reading at `contents.py`.
"""
