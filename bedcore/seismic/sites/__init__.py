"""From a user's own files to a scenario for locating events. Start reading at `build.py`."""
