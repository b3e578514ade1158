"""Control-flow graphs, with the chance that each block runs."""
