"""The Network and Your site pages. Other pages reach this package only through `registry`."""
