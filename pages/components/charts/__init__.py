"""The pictures that several pages draw."""
