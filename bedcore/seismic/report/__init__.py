"""A network's results in words and maps. Start reading at `description.py`."""
