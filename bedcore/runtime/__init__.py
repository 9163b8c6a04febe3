"""What makes the engine quick without changing a number: caches, the clock and worker processes."""
