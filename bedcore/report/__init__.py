"""Results as people read them.

A scenario's `description` tells a result as a `report`. The `outlets` draw that, and add nothing of
their own.
"""
