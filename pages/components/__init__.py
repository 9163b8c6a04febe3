"""The dashboard's parts.

A scenario's page is made of the modules here; `views` has what one page needs.
"""
