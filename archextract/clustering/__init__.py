"""TurboMQ, and searches for partitions that score well on it. Knows graphs, not Python."""
