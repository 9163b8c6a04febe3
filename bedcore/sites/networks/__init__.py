"""From a user's files, or a made-up example, to a network scenario."""
