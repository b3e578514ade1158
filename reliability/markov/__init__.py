"""Linear algebra of absorbing Markov chains, without the subtractions that lose digits."""
