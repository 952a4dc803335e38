"""From a stream to a container and back, a chunk at a time."""
