"""A page's state and controls, and its results in words."""
