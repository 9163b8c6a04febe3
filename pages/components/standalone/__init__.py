"""Live pages in one HTML file, which need no server: all that their sliders can reach is computed
beforehand.
"""
