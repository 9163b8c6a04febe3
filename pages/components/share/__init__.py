"""Links, downloads and the report."""
