"""Models of kind "chain": control passes between components by a Markov chain."""
