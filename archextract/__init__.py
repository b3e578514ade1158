"""Source to modules, calls, control flow, metrics and components. Knows nothing of failure."""
