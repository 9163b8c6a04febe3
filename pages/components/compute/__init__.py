"""The queues that all visitors share, and the cached calls into the engine."""
