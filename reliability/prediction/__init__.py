"""From a call graph and each function's own hazards to the reliability of a run."""
