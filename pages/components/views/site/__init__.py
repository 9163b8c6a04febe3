"""The Your site page."""
