"""From a user's own files to a source-location scenario."""
