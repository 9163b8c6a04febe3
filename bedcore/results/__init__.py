"""What was found. Start reading at `result.py`, and then `solving.py`."""
